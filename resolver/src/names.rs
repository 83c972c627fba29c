//! What may be a name. Each check says which rule is broken.

pub(crate) const STD: &str = "std";

/// A package's name becomes part of paths and URLs, and of `use` paths in modules.
pub fn check_package_name(name: &str) -> Result<(), &'static str> {
    if name == STD {
        Err("`std` is the standard library, which is built in")
    } else if !name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        Err("a package name starts with a letter or `_`")
    } else if !name
        .chars()
        .all(|c| c.is_alphanumeric() || "-_".contains(c))
    {
        Err("a package name has only letters, digits, `-` and `_`")
    } else if name.len() > 64 {
        Err("a package name has at most 64 bytes")
    } else {
        Ok(())
    }
}

/// The name as modules write it.
pub(crate) fn in_source(name: &str) -> String {
    name.replace('-', "_")
}

/// The name of a model or a property, which also names a file of traces.
pub(crate) fn check_label(name: &str) -> Result<(), &'static str> {
    if name.is_empty() || name.len() > 128 {
        Err("a name has from 1 to 128 bytes")
    } else if name.starts_with('.') || name.trim() != name {
        Err("a name does not start with `.`, and has no space at either end")
    } else if name.contains("::") || name.contains(|c: char| c.is_control() || "/\\[]".contains(c))
    {
        Err("a name has no `::`, slash, square bracket or control character")
    } else {
        Ok(())
    }
}

pub(crate) fn check_git_url(url: &str) -> Result<(), &'static str> {
    let scheme = url.split_once("://").map(|(scheme, _)| scheme);
    let known = |scheme| ["https", "http", "ssh", "git", "file"].contains(&scheme);
    let helper = url
        .split_once("::")
        .is_some_and(|(before, _)| !before.contains(['/', '[']));
    if url.is_empty() || url.starts_with('-') || url.contains("://-") || url.contains("@-") {
        Err("it is empty, or git could take it for an option")
    } else if url.contains(char::is_control) {
        Err("a URL has no control character")
    } else if helper || !scheme.is_none_or(known) {
        Err("use `https://`, `http://`, `ssh://`, `git://`, `file://`, `host:path` or a folder")
    } else {
        Ok(())
    }
}

pub(crate) fn check_git_reference(name: &str) -> Result<(), &'static str> {
    let special = |c: char| c.is_control() || " ~^:?*[\\".contains(c);
    if name.is_empty() || name.starts_with(['-', '+', '/']) {
        Err("it must not be empty, or start with `-`, `+` or `/`")
    } else if name.contains(special) || name.contains("..") || name.contains("@{") {
        Err("git allows no space, `..`, `@{` or any of `~^:?*[\\` in a name")
    } else {
        Ok(())
    }
}

/// Whether `text` is so many lower-case hexadecimal digits.
pub(crate) fn is_hash(text: &str, digits: usize) -> bool {
    text.len() == digits && text.bytes().all(|b| matches!(b, b'0'..=b'9' | b'a'..=b'f'))
}
