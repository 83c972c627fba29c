//! Follows `docs/libraries.md` word for word. A code block that names a file is written there.
//! Each command of a `console` block must print the lines that follow it, in order, where `...`
//! stands for any text.

use super::world::World;
use crate::support::{Running, repository};

#[test]
fn the_guide_says_what_happens() {
    let guide = std::fs::read_to_string(repository().join("docs/libraries.md")).unwrap();
    let world = World::new();
    world.remove(".mcspec");
    let (mut folder, mut commands) = (".".to_owned(), 0);
    for block in guide.split("```").skip(1).step_by(2) {
        let (title, body) = block.split_once('\n').unwrap();
        if let Some((_, path)) = title.split_once(' ') {
            world.write(&format!("{folder}/{path}"), body);
        }
        for exchange in body.split("$ ").skip(1).filter(|_| title == "console") {
            let (line, expected) = exchange.split_once('\n').unwrap();
            if let Some(next) = line.strip_prefix("cd ") {
                folder = format!("{folder}/{next}");
                continue;
            }
            let command = world.command_at(&folder, line.strip_prefix("mcspec ").unwrap());
            let output = Running::start(command).finish();
            assert_eq!(
                output.status != 0,
                expected.contains("error["),
                "{line}\n{}",
                output.stdout
            );
            let mut rest = output.stdout.as_str();
            for part in expected
                .lines()
                .flat_map(|line| line.split("..."))
                .map(str::trim)
            {
                let (_, after) = rest
                    .split_once(part)
                    .unwrap_or_else(|| panic!("{line}: no `{part}` in:\n{}", output.stdout));
                rest = after;
            }
            commands += 1;
        }
    }
    assert!(commands > 10);
}
