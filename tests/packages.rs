//! Dependencies, registries and publishing, with real git and a web server on loopback.

mod archives;
mod compatibility;
mod editing;
mod git;
mod guide;
mod http;
mod locking;
mod publishing;
mod registries;
mod rust;
mod server;
mod workspaces;
mod world;
