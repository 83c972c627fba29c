//! The starter packages of `mcspec new`, embedded.

/// Embeds the manifest and the given sources from the folder of this name.
macro_rules! template {
    ($name:literal: $($path:literal),+) => {
        Template {
            name: $name,
            manifest: include_str!(concat!("../", $name, "/mcspec.toml")),
            sources: &[$(($path, include_str!(concat!("../", $name, "/", $path)))),+],
        }
    };
}

pub const TEMPLATES: &[Template] = &[
    template!("asm": "src/main.asm"),
    template!("basic": "src/main.mcs"),
    template!("library": "src/lib.mcs", "tests/turns.mcs"),
    template!("ntif": "src/main.ntif", "src/data.mcs"),
    template!("omc": "src/main.omc", "src/link.mcs"),
    template!("protocol": "src/main.mcs", "src/messages.mcs"),
];

pub struct Template {
    pub name: &'static str,
    manifest: &'static str,
    sources: &'static [(&'static str, &'static str)],
}

/// A manifest with no models, for sources that exist already.
pub fn bare_manifest(package: &str) -> String {
    include_str!("../basic/mcspec.toml").replace("{{name}}", package)
}

impl Template {
    /// The path and text of each file of a package of this name.
    pub fn files(&self, package: &str) -> Vec<(&'static str, String)> {
        let manifest = ("mcspec.toml", self.manifest);
        let files = std::iter::once(&manifest).chain(self.sources);
        files
            .map(|(path, text)| (*path, text.replace("{{name}}", package)))
            .collect()
    }
}
