//! Links a release build of `yjp` at a fixed address on Linux. The library is not affected.
//!
//! Loading a position-independent `yjp` patches 17,000 pointers, which is a quarter of a run on a small
//! file. The stack, the heap and shared libraries still get random addresses.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let setting = |name: &str| env::var(name).unwrap_or_default();
    let is_dynamic = !setting("CARGO_CFG_TARGET_FEATURE").contains("crt-static");
    if setting("PROFILE") == "release" && setting("TARGET").ends_with("-linux-gnu") && is_dynamic {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
