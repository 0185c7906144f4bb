//! Reads the containers of any workload as structs, one document at a time.
//!
//! `cargo run --example typed < examples/deployment.yaml`

use std::error::Error;

use serde::Deserialize;
use yaml_jsonpath::{Query, Reader};

#[derive(Deserialize)]
struct Container {
    name: String,
    image: Option<String>,
    ports: Option<Vec<Port>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Port {
    container_port: i32,
}

fn main() -> Result<(), Box<dyn Error>> {
    let containers = Query::parse("$..containers[*]")?;
    for document in Reader::new(std::io::stdin()) {
        for found in containers.find(&document?)? {
            let container: Container = found.deserialize()?;
            let ports: Vec<i32> = container.ports.iter().flatten().map(|port| port.container_port).collect();
            println!("{} runs {} on {ports:?}", container.name, container.image.unwrap_or_default());
        }
    }
    Ok(())
}
