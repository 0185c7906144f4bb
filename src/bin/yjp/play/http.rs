//! Takes requests and sends replies. Who may ask is up to `guard`, and what is said up to `routes`.

use std::borrow::Cow;
use std::io::{self, Write};
use std::thread;

use tiny_http::{Method, Request, Response, Server, StatusCode};

/// With trusted types on, the browser itself refuses to take a string for markup.
const HEADERS: &str = "\
Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
require-trusted-types-for 'script'\r\n\
Cross-Origin-Opener-Policy: same-origin\r\n\
Cross-Origin-Resource-Policy: same-origin\r\n\
X-Content-Type-Options: nosniff\r\n\
Cache-Control: no-store\r\n\
Connection: close\r\n";

/// The longest refused body that is still read to its end, so that its sender gets to see the reply.
const DRAINED_BYTES: usize = 64 << 20;
/// As much as the main thread has, where the other commands do the same work.
const STACK_BYTES: usize = 8 << 20;

pub struct Reply {
    status: u16,
    media_type: &'static str,
    body: Cow<'static, str>,
}

impl Reply {
    pub fn ok(media_type: &'static str, body: impl Into<Cow<'static, str>>) -> Self {
        Self { status: 200, media_type, body: body.into() }
    }

    pub fn refusal(status: u16, reason: impl Into<Cow<'static, str>>) -> Self {
        Self { status, media_type: "text/plain", body: reason.into() }
    }
}

pub fn header<'r>(request: &'r Request, name: &'static str) -> Option<&'r str> {
    request.headers().iter().find(|header| header.field.equiv(name)).map(|header| header.value.as_str())
}

/// Answers each request on a thread of its own, so that a slow one holds up no other.
pub fn serve(server: &Server, answer: impl Fn(&mut Request) -> Result<Reply, Reply> + Sync) -> io::Error {
    let handle = |mut request: Request| {
        let (Ok(reply) | Err(reply)) = answer(&mut request);
        // A browser that has hung up needs no reply.
        let _ = send(request, &reply);
    };
    thread::scope(|scope| {
        loop {
            let thread = thread::Builder::new().stack_size(STACK_BYTES);
            if let Err(error) =
                server.recv().and_then(|request| thread.spawn_scoped(scope, || handle(request)))
            {
                return error;
            }
        }
    })
}

fn send(request: Request, reply: &Reply) -> io::Result<()> {
    if request.body_length().is_some_and(|length| length > DRAINED_BYTES) {
        // To drop a request, tiny_http allocates all that its body claims to be, which can end the
        // process. Taking the connection over and never dropping it is the one way round that.
        std::mem::forget(request.upgrade("none", Response::empty(reply.status)));
        return Ok(());
    }
    let Reply { status, media_type, body } = reply;
    let reason = StatusCode(*status).default_reason_phrase();
    let length = body.len();
    let body = if *request.method() == Method::Head { "" } else { body };
    // tiny_http's own responses cannot say `Connection: close`, and of several connections that open
    // at once, it may leave one waiting until another has closed.
    let mut writer = request.into_writer();
    write!(
        writer,
        "HTTP/1.1 {status} {reason}\r\nContent-Type: {media_type}; charset=utf-8\r\n\
         Content-Length: {length}\r\n{HEADERS}\r\n{body}"
    )?;
    writer.flush()
}
