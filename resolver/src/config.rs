//! `.mcspec/config.toml` in a folder and above it, and `$MCSPEC_HOME/config.toml`.

use crate::disk;
use crate::error::Result;
use crate::files::{Files, addresses};
use crate::manifest::{read_registries, reader};
use crate::source::Address;
use camino::{Utf8Path, Utf8PathBuf};
use std::collections::BTreeMap;

pub const DEFAULT_REGISTRY: &str = "default";

const FORMAT_KEY: &str = "config-version";

#[derive(Debug, Default)]
pub struct Config {
    pub registries: BTreeMap<String, Address>,
    /// Those of the user's own file, even where a nearer one takes the name.
    pub own_registries: BTreeMap<String, Address>,
    pub vendor: Option<Utf8PathBuf>,
}

/// The folder for downloads and the user's settings: `$MCSPEC_HOME`, or else `~/.mcspec`.
pub fn home() -> Option<Utf8PathBuf> {
    let home = match std::env::var_os("MCSPEC_HOME").filter(|path| !path.is_empty()) {
        Some(path) => path.into(),
        None => std::env::home_dir()?.join(".mcspec"),
    };
    Some(disk::real_path(&Utf8PathBuf::try_from(home).ok()?))
}

impl Config {
    /// The settings for `folder`, where the nearest file wins.
    pub fn load(files: &mut Files, folder: &Utf8Path) -> Result<Config> {
        let mut config = Config::default();
        for above in folder.ancestors() {
            config.merge(Config::read(files, &above.join(".mcspec"))?);
        }
        if let Some(home) = home() {
            let own = Config::read(files, &home)?;
            config.own_registries = own.registries.clone();
            config.merge(own);
        }
        Ok(config)
    }

    fn merge(&mut self, farther: Config) {
        for (name, address) in farther.registries {
            self.registries.entry(name).or_insert(address);
        }
        self.vendor = self.vendor.take().or(farther.vendor);
    }

    /// As in cargo, a relative path starts beside the file's folder.
    fn read(files: &mut Files, folder: &Utf8Path) -> Result<Config> {
        let Some(file) = files.text(&folder.join("config.toml"))? else {
            return Ok(Config::default());
        };
        let text = files.sources.text(file);
        let (registries, vendor) = reader::read(file, text, FORMAT_KEY, |reader, top| {
            reader.only_keys(
                top,
                &[FORMAT_KEY, "registries", "vendor"],
                "the configuration",
            );
            let vendor = top.get("vendor").and_then(|entry| {
                let table = reader.table(entry)?;
                reader.only_keys(&table, &["path"], "`[vendor]`");
                let path = reader.required(&table, "path", "`[vendor]`")?;
                reader.filled_string(path)
            });
            (read_registries(reader, top), vendor)
        })?;
        let base = folder.parent().unwrap_or(folder);
        Ok(Config {
            registries: addresses(&registries, file, base)?,
            own_registries: BTreeMap::new(),
            vendor: vendor.map(|path| disk::real_path(&base.join(path.value))),
        })
    }
}
