//! Turns a path or a URI on Spark's command line into a path on this machine.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

/// Gives None where the file is on another machine.
pub fn local_path(name: &OsStr, in_cluster_mode: bool) -> Option<PathBuf> {
    let Some((scheme, rest)) = name.to_str().and_then(|uri| uri.split_once(":/")) else {
        return Some(name.into());
    };
    // `local:` is a path on the driver's machine.
    let is_here = scheme == "file" || (scheme == "local" && !in_cluster_mode);
    let path: Vec<u8> = percent_encoding::percent_decode_str(rest.trim_start_matches('/')).collect();
    is_here.then(|| PathBuf::from("/").join(OsStr::from_bytes(&path)))
}
