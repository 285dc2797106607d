//! The full-screen view.

mod bar;
mod draw;
mod keys;
mod line;
mod map;
mod objects;
mod screen;
#[cfg(test)]
mod tests;

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{self, Event, KeyEventKind};

use self::screen::Screen;
use crate::Debugger;

const FRAME: Duration = Duration::from_millis(33);

/// How soon a signal, or the screen's closing, is noticed.
const PATIENCE: Duration = Duration::from_millis(100);

impl Debugger {
    /// Takes over the terminal until the user quits or the process is told to end. The terminal is
    /// restored in every case, a panic included.
    pub fn full_screen(&mut self, has_colour: bool) -> io::Result<()> {
        let is_closing = Arc::new(AtomicBool::new(false));
        let interrupt = self.interrupt_flag();
        #[cfg(unix)]
        for &signal in
            signal_hook::consts::TERM_SIGNALS.iter().chain(&[signal_hook::consts::SIGHUP])
        {
            signal_hook::flag::register(signal, Arc::clone(&is_closing))?;
            signal_hook::flag::register(signal, Arc::clone(&interrupt))?;
        }
        let (sender, events) = mpsc::channel();
        let _closer = Closer(&is_closing);
        // This also sets a panic hook, which restores the terminal before the message is printed.
        let result = ratatui::try_init().and_then(|mut terminal| {
            let closing = Arc::clone(&is_closing);
            std::thread::spawn(move || read_events(&sender, &interrupt, &closing));
            show(&mut Screen::new(self, has_colour), &mut terminal, &events, &is_closing)
        });
        result.and(ratatui::try_restore())
    }
}

/// Ends the thread that reads keys, however the screen is left.
struct Closer<'a>(&'a AtomicBool);

impl Drop for Closer<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Keys are read on a thread of their own, so that Ctrl-C reaches a command that is running.
fn read_events(
    sender: &Sender<io::Result<Event>>,
    interrupt: &AtomicBool,
    is_closing: &AtomicBool,
) {
    while !is_closing.load(Ordering::Relaxed) {
        let event = match event::poll(PATIENCE) {
            Ok(false) => continue,
            Ok(true) => event::read(),
            Err(error) => Err(error),
        };
        if matches!(&event, Ok(Event::Key(key)) if keys::is_interrupt(key)) {
            interrupt.store(true, Ordering::Relaxed);
        }
        let has_failed = event.is_err();
        if sender.send(event).is_err() || has_failed {
            return;
        }
    }
}

fn show(
    screen: &mut Screen,
    terminal: &mut DefaultTerminal,
    events: &Receiver<io::Result<Event>>,
    is_closing: &AtomicBool,
) -> io::Result<()> {
    let (mut last_frame, mut is_stale) = (Instant::now(), true);
    while !screen.debugger.has_quit() && !is_closing.load(Ordering::Relaxed) {
        if std::mem::take(&mut is_stale) {
            terminal.draw(|frame| screen.draw(frame))?;
        }
        let wait = match screen.playing {
            Some(_) => FRAME.saturating_sub(last_frame.elapsed()),
            None => PATIENCE,
        };
        let first = match events.recv_timeout(wait) {
            Err(RecvTimeoutError::Disconnected) => break,
            other => other.ok(),
        };
        let was_playing = screen.playing.is_some();
        for event in first.into_iter().chain(events.try_iter()) {
            is_stale = true;
            match event? {
                Event::Key(key) if key.kind != KeyEventKind::Release => screen.press(key),
                _ => {}
            }
        }
        let elapsed = std::mem::replace(&mut last_frame, Instant::now()).elapsed();
        if was_playing {
            screen.play(elapsed.min(4 * FRAME));
            is_stale = true;
        }
    }
    Ok(())
}
