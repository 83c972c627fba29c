//! The strongly connected components of part of a chain, by Tarjan's algorithm.

use super::chain::Chain;

const UNSEEN: u32 = 0;
/// Of a node that is left out, or is in a component already.
const DONE: u32 = u32::MAX;

/// Shows `visit` each component of the included nodes, after all that it can reach.
pub(super) fn for_each_component<E>(
    chain: &Chain,
    included: &[bool],
    mut visit: impl FnMut(&[u32]) -> Result<(), E>,
) -> Result<(), E> {
    // For a node on the stack: the lowest position, from 1, that it is known to reach.
    let marks = included.iter().map(|&is| if is { UNSEEN } else { DONE });
    let mut lowest: Vec<u32> = marks.collect();
    let mut stack: Vec<u32> = Vec::new();
    // Each node under way, with its position and how many of its targets are dealt with.
    let mut path: Vec<(u32, u32, usize)> = Vec::new();
    for root in 0..chain.len() as u32 {
        let mut entering = (lowest[root as usize] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                stack.push(node);
                lowest[node as usize] = stack.len() as u32;
                path.push((node, stack.len() as u32, 0));
            }
            let Some((node, position, dealt)) = path.last_mut() else {
                break;
            };
            let own = *node as usize;
            match chain.targets(*node).get(*dealt) {
                Some(&target) if lowest[target as usize] == UNSEEN => entering = Some(target),
                Some(&target) => {
                    lowest[own] = lowest[own].min(lowest[target as usize]);
                    *dealt += 1;
                }
                None => {
                    if lowest[own] == *position {
                        let start = *position as usize - 1;
                        visit(&stack[start..])?;
                        let members = stack.drain(start..);
                        members.for_each(|member| lowest[member as usize] = DONE);
                    }
                    path.pop();
                }
            }
        }
    }
    Ok(())
}
