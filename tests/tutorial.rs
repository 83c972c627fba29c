//! Follows the tutorial word for word. A code block that names a file is written there, and each
//! command of a `console` block must print what follows it.

use crate::support::{Project, Running, repository};

#[test]
fn the_tutorial_says_what_happens() {
    let tutorial = std::fs::read_to_string(repository().join("docs/tutorial.md")).unwrap();
    let project = Project::empty();
    let (mut folder, mut commands) = (".", 0);
    for block in tutorial.split("```").skip(1).step_by(2) {
        let (title, body) = block.split_once('\n').unwrap();
        if let Some((_, path)) = title.split_once(' ') {
            project.write(&format!("{folder}/{path}"), body);
            continue;
        }
        assert_eq!(title, "console");
        for exchange in body.split("$ ").skip(1) {
            let (line, expected) = exchange.split_once('\n').unwrap();
            if let Some(next) = line.strip_prefix("cd ") {
                folder = next;
                continue;
            }
            let mut command = project.command(line.strip_prefix("mcspec ").unwrap());
            command.current_dir(project.path(folder));
            let printed = Running::start(command).finish().stdout;
            assert_eq!(
                without_times(&printed),
                without_times(expected),
                "{line}\n{printed}"
            );
            commands += 1;
        }
    }
    assert!(commands > 5);
}

fn without_times(text: &str) -> Vec<&str> {
    let lines = text.trim_end().lines();
    let cut = lines.map(|line| {
        line.split(" finished in ")
            .next()?
            .split("explicit, ")
            .next()
    });
    cut.flatten().collect()
}
