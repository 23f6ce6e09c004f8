//! What a desktop does to a window, and xdotool cannot: dropping a file on it, and closing it.

use std::error::Error;
use std::path::Path;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ClientMessageEvent, ConnectionExt, EventMask, PropMode, SELECTION_NOTIFY_EVENT,
    SelectionNotifyEvent, WindowClass,
};
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{CURRENT_TIME, NONE};

const XDND_VERSION: u32 = 5;

fn atom(x: &impl Connection, name: &str) -> u32 {
    x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom
}

/// As a window manager does for the close button.
pub fn close(display: &str, window: u32) -> Result<(), Box<dyn Error>> {
    let (x, _) = x11rb::connect(Some(display))?;
    let data = [atom(&x, "WM_DELETE_WINDOW"), CURRENT_TIME, 0, 0, 0];
    let event = ClientMessageEvent::new(32, window, atom(&x, "WM_PROTOCOLS"), data);
    Ok(x.send_event(false, window, EventMask::NO_EVENT, event)?.check()?)
}

/// The source's side of the XDND protocol.
pub fn drop_file(display: &str, window: u32, path: &Path) -> Result<(), Box<dyn Error>> {
    let (x, screen) = x11rb::connect(Some(display))?;
    let atom = |name: &str| atom(&x, name);
    let (root, source) = (x.setup().roots[screen].root, x.generate_id()?);
    x.create_window(
        0,
        source,
        root,
        0,
        0,
        1,
        1,
        0,
        WindowClass::INPUT_ONLY,
        0,
        &Default::default(),
    )?;
    x.set_selection_owner(source, atom("XdndSelection"), CURRENT_TIME)?;
    let tell = |message: &str, data: [u32; 5]| {
        let event = ClientMessageEvent::new(32, window, atom(message), data);
        x.send_event(false, window, EventMask::NO_EVENT, event).and_then(|_| x.flush())
    };
    tell("XdndEnter", [source, XDND_VERSION << 24, atom("text/uri-list"), NONE, NONE])?;
    tell("XdndPosition", [source, 0, 0, CURRENT_TIME, atom("XdndActionCopy")])?;
    loop {
        match x.wait_for_event()? {
            Event::SelectionRequest(request) => {
                let (property, target) = (request.property, request.target);
                let uri = format!("file://{}\r\n", path.display());
                x.change_property8(PropMode::REPLACE, window, property, target, uri.as_bytes())?;
                let answer = SelectionNotifyEvent {
                    response_type: SELECTION_NOTIFY_EVENT,
                    sequence: 0,
                    time: request.time,
                    requestor: window,
                    selection: request.selection,
                    target,
                    property,
                };
                x.send_event(false, window, EventMask::NO_EVENT, answer)?;
                tell("XdndDrop", [source, 0, CURRENT_TIME, 0, 0])?;
            }
            Event::ClientMessage(reply) if reply.type_ == atom("XdndFinished") => return Ok(()),
            _ => {}
        }
    }
}
