//! The members of a ZIP archive, and NumPy's NPZ, whose members are NPY files.

use std::io::{self, Read};
use std::rc::Rc;

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::{Array, Opener, check_array_count};
use crate::files::read::content::Content;
use crate::files::read::{Fault, quoted};

/// The record that ends an archive, and the longest comment that may follow it.
const LONGEST_ENDING: u64 = 22 + 65_535;
/// Deflate spends at least two bits on 258 bytes.
pub(super) const GREATEST_COMPRESSION: u64 = 1032;

pub(in crate::files::read) struct Member {
    pub name: String,
    /// The size when unpacked, as the archive states it.
    pub size: u64,
    /// The streams of `zip` borrow their archive, but two arrays must be read side by side.
    pub open: Opener,
}

pub(in crate::files::read) fn members(content: &Content) -> Result<Vec<Member>, Fault> {
    // Otherwise `zip` searches the whole file for it.
    let ending = content.part(content.length().saturating_sub(LONGEST_ENDING), LONGEST_ENDING)?;
    if !ending.windows(4).any(|mark| mark == b"PK\x05\x06") {
        return Err(Fault::new("it is cut off: the list of contents at the end of the archive is missing"));
    }
    let broken = |cause: zip::result::ZipError| Fault::new(format!("the archive is damaged or cut off: {cause}"));
    let mut archive = ZipArchive::new(content.stream_at(0)?).map_err(broken)?;
    let count = archive.len();
    check_array_count(count)?;
    let member = |index| {
        let entry = archive.by_index_raw(index).map_err(broken)?;
        let (name, size, packed) = (entry.name().map_err(broken)?.into_owned(), entry.size(), entry.compressed_size());
        let is_deflated = entry.compression() == CompressionMethod::DEFLATE;
        if entry.encrypted() || !(is_deflated || entry.compression() == CompressionMethod::STORE) {
            return Err(Fault::new(format!(
                "{} is encrypted, or packed by another method than deflate",
                quoted(&name)
            )));
        }
        let most = packed.saturating_mul(if is_deflated { GREATEST_COMPRESSION } else { 1 });
        let is_inside = |start: &u64| start.saturating_add(packed) <= content.length() && size <= most;
        let Some(start) = entry.data_start().filter(is_inside) else {
            return Err(Fault::new(format!("{} is cut off: the archive cannot hold its {size} bytes", quoted(&name))));
        };
        let (content, checksum) = (content.clone(), entry.crc32());
        let open: Opener = Rc::new(move || {
            let stored = content.stream_at(start)?.take(packed);
            let bytes: Box<dyn Read> =
                if is_deflated { Box::new(DeflateDecoder::new(stored)) } else { Box::new(stored) };
            Ok(Box::new(Checked { bytes: CrcReader::new(bytes), left: size, checksum }))
        });
        Ok(Member { name, size, open })
    };
    (0..count).map(member).collect()
}

pub(super) fn arrays(content: &Content) -> Result<Vec<Array>, Fault> {
    let mut arrays = Vec::new();
    for Member { name, size, open } in members(content)? {
        let Some(name) = name.strip_suffix(".npy") else { continue };
        let about = |fault: Fault| Fault::new(format!("{}: {}", quoted(name), fault.cause));
        arrays.extend(Array::of_npy(name, size, open).map_err(about)?);
    }
    if arrays.is_empty() {
        return Err(Fault::new("it is an archive, but neither NPZ with arrays of real numbers nor an .xlsx workbook"));
    }
    Ok(arrays)
}

/// A stream that fails if it is longer than it should be, or ends with another checksum.
struct Checked {
    bytes: CrcReader<Box<dyn Read>>,
    left: u64,
    checksum: u32,
}

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        let too_long = || io::Error::other("it unpacks to more than its stated size");
        self.left = self.left.checked_sub(count as u64).ok_or_else(too_long)?;
        if count == 0 && !buffer.is_empty() && self.bytes.crc().sum() != self.checksum {
            return Err(io::Error::other("it is damaged, for its checksum is wrong"));
        }
        Ok(count)
    }
}
