//! A web server on this machine alone. WebGPU needs a secure origin, and `localhost` is one.

use std::io::{BufRead, BufReader, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::thread;

/// Serves what `find` gives for each path, and returns the address.
pub fn serve(find: fn(&str) -> Option<Vec<u8>>) -> String {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let address = format!("http://localhost:{}/", listener.local_addr().unwrap().port());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            // A thread each, because a browser opens connections that it never uses.
            thread::spawn(move || {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let request = Vec::from_iter(lines.take_while(|line| !line.is_empty())).concat();
                let path = request.split(' ').nth(1).unwrap_or("/").trim_start_matches('/');
                let kind = if path.ends_with(".js") { "text/javascript" } else { "text/html" };
                let (status, body) = find(path).map_or((404, Vec::new()), |body| (200, body));
                let length = body.len();
                write!(
                    stream,
                    "HTTP/1.0 {status} -\r\nContent-Type: {kind}\r\nContent-Length: {length}\r\n\r\n"
                )?;
                stream.write_all(&body)
            });
        }
    });
    address
}
