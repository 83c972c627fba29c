//! Manifests and dependency resolution for mcspec.
