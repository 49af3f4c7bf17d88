//! The one list of the suffixes that stand for a compression. Capitals make no difference.

use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    Xz,
    Lzma,
    Bzip2,
    Zstd,
}

impl Compression {
    /// The compression that the name asks for.
    pub fn of(path: &Path) -> Option<Compression> {
        match suffix(path).as_str() {
            "gz" => Some(Compression::Gzip),
            "xz" => Some(Compression::Xz),
            "lzma" => Some(Compression::Lzma),
            "bz2" => Some(Compression::Bzip2),
            "zst" | "zstd" => Some(Compression::Zstd),
            _ => None,
        }
    }

    /// The feature that a build needs for it.
    pub fn feature(self) -> &'static str {
        match self {
            Compression::Gzip => "gzip",
            Compression::Xz | Compression::Lzma => "xz",
            Compression::Bzip2 => "bzip2",
            Compression::Zstd => "zstd",
        }
    }
}

fn suffix(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The last suffix that names no compression, in lower case.
pub fn plain_suffix(path: &Path) -> String {
    let mut path = path.to_owned();
    while Compression::of(&path).is_some() {
        path.set_extension("");
    }
    suffix(&path)
}
