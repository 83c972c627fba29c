//! What is downloaded is not trusted.

use super::world::World;
use flate2::{Compression, write::GzEncoder};
use sha2::{Digest, Sha256};
use std::io::Read;
use tar::EntryType;

const ARCHIVE: &str = "registry/archives/clocks/clocks-1.0.0.tar.gz";
const MANIFEST: &str = "[package]\nname = 'clocks'\nversion = '1.0.0'\n";

fn published() -> World {
    let world = World::new();
    world.release("clocks", "1.0.0", "");
    world.app("clocks = '1'");
    world
}

/// An archive with this manifest, and one more entry of so many zeros.
fn archive(manifest: &str, (path, kind, size): (&str, EntryType, u64)) -> Vec<u8> {
    let mut builder = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::fast()));
    let mut append = |path: &str, kind, size, content: &mut dyn Read| {
        let mut header = tar::Header::new_gnu();
        header.as_old_mut().name[..path.len()].copy_from_slice(path.as_bytes());
        header.set_link_name("mcspec.toml").unwrap();
        header.set_entry_type(kind);
        header.set_size(size);
        header.set_cksum();
        builder.append(&header, content.take(size)).unwrap();
    };
    append(
        "clocks-1.0.0/mcspec.toml",
        EntryType::Regular,
        manifest.len() as u64,
        &mut manifest.as_bytes(),
    );
    append(path, kind, size, &mut std::io::repeat(0));
    builder.into_inner().unwrap().finish().unwrap()
}

/// Replaces the release, checksum and all.
fn replace(world: &World, archive: &[u8]) {
    let hex = |bytes: &[u8]| {
        Sha256::digest(bytes)
            .iter()
            .map(|b| format!("{b:02x}"))
            .collect::<String>()
    };
    let old = hex(&std::fs::read(world.path(ARCHIVE)).unwrap());
    world
        .write(ARCHIVE, archive)
        .edit("registry/index/clocks.json", &old, &hex(archive));
}

#[test]
fn an_unsafe_archive_is_refused() {
    let world = published();
    let absolute = world.path("stray.mcs").display().to_string();
    let entries = [
        (
            ("clocks-1.0.0/../../stray.mcs", EntryType::Regular, 1),
            "leaves the folder",
        ),
        (
            ("clocks-1.0.0/..\\stray.mcs", EntryType::Regular, 1),
            "leaves the folder",
        ),
        (
            ("clocks-1.0.0x/stray.mcs", EntryType::Regular, 1),
            "leaves the folder",
        ),
        (
            (absolute.as_str(), EntryType::Regular, 1),
            "leaves the folder",
        ),
        (
            ("clocks-1.0.0/stray.mcs", EntryType::Symlink, 0),
            "is a link",
        ),
        (("clocks-1.0.0/stray.mcs", EntryType::Link, 0), "is a link"),
        (
            ("clocks-1.0.0/stray.mcs", EntryType::Fifo, 0),
            "not a regular file",
        ),
        (
            ("clocks-1.0.0/mcspec.toml", EntryType::Regular, 1),
            "exists",
        ),
        (
            ("clocks-1.0.0/stray.mcs", EntryType::Regular, 65 << 20),
            "limit of 64 MiB",
        ),
    ];
    for (entry, why) in entries {
        replace(&world, &archive(MANIFEST, entry));
        world.at("app", "fetch").exits(2).says("E0710").says(why);
        assert!(
            !world
                .files("..")
                .iter()
                .any(|file| file.ends_with("stray.mcs"))
        );
        assert!(
            !world
                .files("../home")
                .iter()
                .any(|file| file.ends_with("mcspec.toml"))
        );
    }
    replace(&world, b"not gzip");
    world.at("app", "fetch").exits(2).says("E0710");
    replace(&world, &vec![0; 17 << 20]);
    world.at("app", "fetch").exits(2).says("limit of 16 MiB");
}

#[test]
fn a_release_must_be_what_its_index_says() {
    let world = published();
    let manifests = [
        (
            MANIFEST.replace("1.0.0", "1.0.1"),
            "is that of `clocks` v1.0.1",
        ),
        (
            format!("{MANIFEST}[dependencies]\nmore = '1'"),
            "its index does not say",
        ),
        (
            format!("{MANIFEST}[dependencies]\nmore = {{ path = '..' }}"),
            "from no registry",
        ),
    ];
    for (manifest, why) in manifests {
        replace(
            &world,
            &archive(&manifest, ("clocks-1.0.0/src/", EntryType::Directory, 0)),
        );
        world.at("app", "fetch").exits(2).says(why);
    }
    let required = "\"dependencies\": [{ \"name\": \"../more\", \"requirement\": \"1\" }]";
    world.edit(
        "registry/index/clocks.json",
        "\"dependencies\": []",
        required,
    );
    world
        .at("app", "fetch")
        .exits(2)
        .says("it names a package `../more`");
}

#[test]
fn a_replaced_release_is_refused() {
    let world = published();
    world.at("app", "fetch").exits(0);
    let lock = world.read("app/mcspec.lock");
    replace(
        &world,
        &archive(
            MANIFEST,
            ("clocks-1.0.0/src/lib.mcs", EntryType::Regular, 0),
        ),
    );
    world
        .at("app", "update")
        .exits(2)
        .says("is not the locked one");
    world.forget_downloads();
    world
        .at("app", "check")
        .exits(2)
        .says("the checksum of `clocks` v1.0.0 does not match");
    assert_eq!(world.read("app/mcspec.lock"), lock);
}

#[test]
fn an_edited_download_is_restored() {
    let world = published();
    world.app_sees("clocks", 100, "");
    std::fs::write(&world.downloaded_modules()[0], "pub fn id() -> int { 7 }").unwrap();
    world.app_sees("clocks", 100, "");
}

#[test]
fn several_builds_can_share_a_home() {
    let world = published();
    let fetches: Vec<_> = (0..6)
        .map(|_| crate::support::Running::start(world.command_at("app", "fetch")))
        .collect();
    fetches
        .into_iter()
        .for_each(|fetch| drop(fetch.finish().exits(0)));
    assert_eq!(world.downloaded_modules().len(), 1);
    world.app_sees("clocks", 100, "--locked --offline");
}
