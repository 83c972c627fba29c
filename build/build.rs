//! Fingerprints the code whose results are cached, so that two builds with one version number never
//! share an entry. A published crate has no siblings, and its version says it all.

use sha2::{Digest, Sha256};
use std::path::Path;
use walkdir::WalkDir;

const INPUTS: &[&str] = &[
    "src",
    "../Cargo.lock",
    "../backends",
    "../ir/src",
    "../lang",
    "../passes/src",
    "../syntax/src",
];

fn main() -> std::io::Result<()> {
    let mut hash = Sha256::new();
    for input in INPUTS.iter().filter(|input| Path::new(input).exists()) {
        println!("cargo::rerun-if-changed={input}");
        for entry in WalkDir::new(input).sort_by_file_name() {
            let entry = entry?;
            if entry.file_type().is_file() {
                hash.update(Sha256::digest(std::fs::read(entry.path())?));
            }
        }
    }
    let digits: String = hash.finalize().iter().map(|b| format!("{b:02x}")).collect();
    println!("cargo::rustc-env=MCSPEC_BUILD={digits}");
    Ok(())
}
