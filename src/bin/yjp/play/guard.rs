//! Keeps other web sites out, and bodies small.

use std::io::Read;

use serde::de::DeserializeOwned;
use tiny_http::Request;

use super::bounds::REQUEST_BYTES;
use super::http::{Reply, header};

pub fn admit(request: &Request, port: u16) -> Result<(), Reply> {
    // A site that points its own name at 127.0.0.1 still has that name in `Host`.
    if !header(request, "Host").is_some_and(|host| is_own(host, port)) {
        return Err(Reply::refusal(403, format!("the playground answers only at http://127.0.0.1:{port}/")));
    }
    let is_own_origin = |origin: &str| origin.strip_prefix("http://").is_some_and(|host| is_own(host, port));
    if !header(request, "Origin").is_none_or(is_own_origin) {
        return Err(Reply::refusal(403, "the playground answers only its own page"));
    }
    if request.body_length().is_some_and(|length| length > REQUEST_BYTES) {
        return Err(too_large());
    }
    Ok(())
}

fn is_own(host: &str, port: u16) -> bool {
    let (name, own_port) = host.split_once(':').unwrap_or((host, "80"));
    matches!(name, "127.0.0.1" | "localhost") && own_port.parse() == Ok(port)
}

pub fn read_json<T: DeserializeOwned>(request: &mut Request) -> Result<T, Reply> {
    // No form can send this type, and another site's script must ask for leave first.
    if !header(request, "Content-Type").is_some_and(|media_type| media_type.starts_with("application/json")) {
        return Err(Reply::refusal(415, "the request must be application/json"));
    }
    let malformed = |cause: &dyn std::fmt::Display| Reply::refusal(400, format!("bad request: {cause}"));
    // A body in chunks does not say its length ahead.
    let mut body = Vec::new();
    request
        .as_reader()
        .take(REQUEST_BYTES as u64 + 1)
        .read_to_end(&mut body)
        .map_err(|error| malformed(&error))?;
    if body.len() > REQUEST_BYTES {
        return Err(too_large());
    }
    serde_json::from_slice(&body).map_err(|error| malformed(&error))
}

fn too_large() -> Reply {
    let most = REQUEST_BYTES >> 20;
    Reply::refusal(
        413,
        format!("the playground takes at most {most} MiB at a time; `yjp get` has no such limit"),
    )
}
