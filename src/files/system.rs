//! What differs between operating systems.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::Path;

/// What is the same for all names of a file or folder.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(unix), allow(dead_code))]
pub(super) struct Identity {
    pub(super) device: u64,
    inode: u64,
}

#[cfg(unix)]
pub(super) fn identity(metadata: &Metadata) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;

    Some(Identity { device: metadata.dev(), inode: metadata.ino() })
}

#[cfg(not(unix))]
pub(super) fn identity(_: &Metadata) -> Option<Identity> {
    None
}

/// Whether this process was started with a descriptor that holds a lock on `folder`. Only Linux tells.
pub(super) fn inherits_lock(folder: Identity) -> bool {
    // Our own descriptors all have this flag, and an inherited one cannot.
    const CLOSE_ON_EXEC: u32 = 0o2_000_000;
    let mut descriptors = fs::read_dir("/proc/self/fdinfo").into_iter().flatten().flatten();
    descriptors.any(|descriptor| {
        let opened = fs::metadata(Path::new("/proc/self/fd").join(descriptor.file_name()));
        if opened.ok().as_ref().and_then(identity) != Some(folder) {
            return false;
        }
        let details = fs::read_to_string(descriptor.path()).unwrap_or_default();
        let field = |name: &str| details.lines().find_map(|line| line.strip_prefix(name));
        let flags = field("flags:").and_then(|flags| u32::from_str_radix(flags.trim(), 8).ok());
        field("lock:").is_some() && flags.is_some_and(|flags| flags & CLOSE_ON_EXEC == 0)
    })
}

#[cfg(unix)]
pub(super) fn has_other_names(metadata: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(metadata) > 1
}

#[cfg(not(unix))]
pub(super) fn has_other_names(_: &Metadata) -> bool {
    false
}

#[cfg(unix)]
pub(super) fn copy_attributes(from: &Path, metadata: &Metadata, to: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    let own = to.metadata()?;
    if (own.uid(), own.gid()) != (metadata.uid(), metadata.gid()) {
        fchown(to, Some(metadata.uid()), Some(metadata.gid()))?;
    }
    // A new file takes on its folder's default access control list, which the old one may not have.
    let _ = to.remove_xattr("system.posix_acl_access");
    // Access control lists and security labels, as far as the file system and our rights allow.
    for name in xattr::list(from).into_iter().flatten() {
        let _ = xattr::get(from, &name).and_then(|value| to.set_xattr(&name, &value.unwrap_or_default()));
    }
    to.set_permissions(metadata.permissions())
}

#[cfg(not(unix))]
pub(super) fn copy_attributes(_: &Path, metadata: &Metadata, to: &File) -> io::Result<()> {
    to.set_permissions(metadata.permissions())
}
