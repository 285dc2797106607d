//! The module's two exports and its one import. `page/worker.js` is the other side.

// Naming a symbol counts as unsafe. No other part of the module has these names.
#![allow(unsafe_code)]

use std::cell::RefCell;

use crate::{Reply, Session};

/// What a message to the page holds.
#[repr(u32)]
enum Kind {
    Json,
    Bytes,
    Progress,
    Refusal,
    Panic,
}

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Safe, since the page only copies the bytes, and checks their bounds as it does.
    safe fn receive(kind: u32, start: *const u8, length: usize);
}

thread_local! {
    static INBOX: RefCell<Vec<u8>> = RefCell::default();
    static SESSION: RefCell<Session> = RefCell::default();
}

fn send(kind: Kind, bytes: &[u8]) {
    receive(kind as u32, bytes.as_ptr(), bytes.len());
}

/// Makes room for a request and its attachment, and says where the page is to put them.
#[unsafe(no_mangle)]
extern "C" fn reserve(length: usize) -> *mut u8 {
    INBOX.set(vec![0; length]);
    INBOX.with_borrow_mut(|inbox| inbox.as_mut_ptr())
}

/// Answers the request that takes the first `length` bytes of that room.
#[unsafe(no_mangle)]
extern "C" fn answer(length: usize) {
    std::panic::set_hook(Box::new(|panic| send(Kind::Panic, panic.to_string().as_bytes())));
    let inbox = INBOX.take();
    let (request, attachment) = inbox.split_at(length);
    let tell = |done: u64, total: u64| send(Kind::Progress, format!("[{done},{total}]").as_bytes());
    let watcher = |progress: halfword::lab::Progress| tell(progress.done, progress.total);
    match SESSION.with_borrow_mut(|session| session.answer(request, attachment, &watcher)) {
        Ok(Reply::Json(json)) => send(Kind::Json, json.to_string().as_bytes()),
        Ok(Reply::Bytes(bytes)) => send(Kind::Bytes, &bytes),
        Err(why) => send(Kind::Refusal, why.as_bytes()),
    }
}
