//! Gives an image a new tag wherever a manifest uses it, and prints the result.
//!
//! `cargo run --example bump -- registry.example/shop/web 2.1 examples/deployment.yaml`

use std::error::Error;

use yaml_jsonpath::{Query, Stream};

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [repository, tag, path] = &args[..] else { return Err("usage: bump REPOSITORY TAG FILE".into()) };
    let images = Query::parse("$..['containers', 'initContainers'][?starts_with(@.image, $prefix)].image")?;
    let images = images.bind("prefix", format!("{repository}:"));

    let text = std::fs::read_to_string(path)?;
    let stream = Stream::parse(&text)?;
    let mut edit = stream.edit().file_name(path);
    for document in stream.documents() {
        for found in images.find(document)? {
            edit.set(&found, format!("{repository}:{tag}"))?;
        }
    }
    let edited = edit.finish()?;
    eprintln!("{} changed", edited.splices().len());
    print!("{edited}");
    Ok(())
}
