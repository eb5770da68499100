//! From a path to bytes, text and lines, within the limits.

use std::fs::{File, FileType};
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Fault;

const MOST_BYTES: u64 = 2 << 30;
const MOST_CELLS: usize = 200_000_000;
const MOST_COLUMNS: usize = 10_000;

pub(super) fn check_size(rows: usize, columns: usize) -> Result<(), Fault> {
    if columns > MOST_COLUMNS {
        Err(Fault::new(format!("{columns} columns are too many: the limit is {MOST_COLUMNS}")))
    } else if rows.saturating_mul(columns.max(1)) > MOST_CELLS {
        Err(Fault::new(format!("it has too many cells: the limit is {MOST_CELLS}")))
    } else {
        Ok(())
    }
}

pub(super) fn bytes(path: &Path) -> Result<Vec<u8>, Fault> {
    let system = |cause: std::io::Error| Fault::new(cause.to_string());
    let too_large = || Fault::new(format!("it is too large: the limit is {} GiB", MOST_BYTES >> 30));
    let about = std::fs::metadata(path).map_err(system)?;
    if about.is_dir() {
        return Err(Fault::new("it is a folder"));
    } else if is_device(about.file_type()) {
        return Err(Fault::new("it is a device, not a file or a pipe"));
    } else if about.len() > MOST_BYTES {
        return Err(too_large());
    }
    let (mut file, mut bytes) = (File::open(path).map_err(system)?, Vec::new());
    // A pipe has no length, and may never end. A byte to spare shows the end without asking for more memory.
    let mut room = (about.len() + 1).max(1 << 16);
    loop {
        bytes.try_reserve_exact(room as usize).map_err(|_| {
            Fault::new(format!("it is too large for the memory that is free; the limit is {} GiB", MOST_BYTES >> 30))
        })?;
        if (file.by_ref().take(room).read_to_end(&mut bytes).map_err(system)? as u64) < room {
            return Ok(bytes);
        }
        let length = bytes.len() as u64;
        room = length.min(MOST_BYTES + 1 - length);
        if room == 0 {
            return Err(too_large());
        }
    }
}

#[cfg(unix)]
fn is_device(kind: FileType) -> bool {
    use std::os::unix::fs::FileTypeExt;
    kind.is_char_device() || kind.is_block_device()
}

#[cfg(not(unix))]
fn is_device(_: FileType) -> bool {
    false
}

/// Numbers are the same in every code page, so taking the wrong one can only garble a heading.
pub(super) fn decoded(bytes: Vec<u8>) -> Result<String, Fault> {
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Fault::new("it is an old or encrypted workbook: save it as .xlsx without a password, or as CSV"));
    } else if bytes.starts_with(b"\x1f\x8b") {
        return Err(Fault::new("it is compressed: unpack it first"));
    }
    let text = match Encoding::for_bom(&bytes).map(|found| found.0).or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) => encoding.decode_with_bom_removal(&bytes).0.into_owned(),
        None => String::from_utf8(bytes)
            .unwrap_or_else(|error| WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()),
    };
    if text.contains('\0') {
        return Err(Fault::new(
            "it is not text in UTF-8, UTF-16 or a code page, nor NPY, NPZ, MAT, HDF5, Parquet or a workbook",
        ));
    }
    Ok(text)
}

/// In UTF-16, every other byte of digits and Latin letters is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(4096)];
    let mostly_zero = |first| 4 * start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > start.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

/// The lines that are not blank, whatever ends them, with their numbers from 1.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    // Joined files leave byte-order marks inside, and DOS ends a file with control-Z.
    let all = text.trim_end_matches('\x1a').split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    (1..).zip(all.map(|line| line.trim_start_matches('\u{feff}'))).filter(|(_, line)| !line.trim_start().is_empty())
}
