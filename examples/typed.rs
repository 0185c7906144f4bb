//! Reads the containers of any workload as k8s-openapi structs, one document at a time.
//!
//! `cargo run --example typed < examples/deployment.yaml`

use std::error::Error;

use k8s_openapi::api::core::v1::Container;
use yaml_jsonpath::{Query, Reader};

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
