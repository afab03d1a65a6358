//! What differs on Windows: starting by a double click, and the main thread's small stack.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use windows_sys::Win32::System::Console::GetConsoleProcessList;

/// The size of the main thread's stack on Linux and macOS. Windows gives it 1 or 2 MB.
const STACK_BYTES: usize = 8 << 20;

pub(super) fn on_a_usual_stack(run: fn() -> ExitCode) -> ExitCode {
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => run(),
    }
}

/// Returns whether Explorer started the program: by a double click, or by a file that was dropped on it. The program then
/// has a console to itself, which closes as soon as it ends.
#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub(super) fn is_started_by_explorer(words: &[OsString]) -> bool {
    let is_plain = match words {
        [_] => true,
        [_, file] => Path::new(file).is_absolute(),
        _ => false,
    };
    let mut processes = [0u32; 2];
    // SAFETY: the function writes at most as many identifiers as the buffer's length, which is passed with it.
    is_plain && unsafe { GetConsoleProcessList(processes.as_mut_ptr(), processes.len() as u32) } == 1
}
