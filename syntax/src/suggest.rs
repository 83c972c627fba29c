/// The candidate that `typed` most likely misspells, if any is close enough.
pub fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed_lower = typed.to_lowercase();
    let length = typed.chars().count();
    let tolerance = (length / 3).max(usize::from(length > 1));
    candidates
        .into_iter()
        .filter(|name| *name != typed && name.chars().count().abs_diff(length) <= tolerance)
        .map(|name| {
            (
                strsim::osa_distance(&typed_lower, &name.to_lowercase()),
                name,
            )
        })
        .filter(|(distance, _)| *distance <= tolerance)
        .min()
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn only_close_names_are_offered() {
        assert_eq!(nearest("deadlok", ["name", "deadlock"]), Some("deadlock"));
        assert_eq!(nearest("n", ["x", "N"]), Some("N"));
        assert_eq!(nearest("colour", ["name", "path"]), None);
    }
}
