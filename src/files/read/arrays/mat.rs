//! MATLAB's MAT-files of level 5, which `save -v6`, `save -v7` and SciPy write.
//!
//! After a header of 128 bytes, each variable is an element, perhaps inside a compressed one. An element is a type, a
//! length and its bytes, and that of a matrix holds four more: flags, shape, name and numbers.
//!
//! The `matrw` crate does not replace this: it unpacks every variable whole, with no bound on the memory.

use std::io::{self, Read};
use std::rc::Rc;

use flate2::bufread::ZlibDecoder;

use super::zip::GREATEST_COMPRESSION;
use super::{Array, Opener, after, check_array_count};
use crate::files::read::Fault;
use crate::files::read::content::Content;
use crate::files::read::npy::Kind;

const HEADER_BYTES: u64 = 128;
const TAG_BYTES: u64 = 8;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// From double to uint64. The others are cells, structures, objects, text and sparse matrices.
const NUMERIC_CLASSES: std::ops::RangeInclusive<u32> = 6..=15;
const COMPLEX_FLAG: u32 = 0x800;
/// Enough for the flags, the shape and the name of a matrix.
const LONGEST_PREAMBLE: u64 = 4096;

pub(super) fn arrays(content: &Content) -> Result<Vec<Array>, Fault> {
    let is_big_endian = match content.part(0, HEADER_BYTES)?.get(126..) {
        Some(b"IM") => false,
        Some(b"MI") => true,
        _ => return Err(Fault::new("its MAT header is damaged or cut off")),
    };
    let (mut arrays, mut start, mut count) = (Vec::new(), HEADER_BYTES, 0);
    while start < content.length() {
        let tag = content.part(start, TAG_BYTES)?;
        let tag = Elements { bytes: &tag, at: 0, is_big_endian }.tag();
        let Some((code, length)) = tag.filter(|tag| start + TAG_BYTES + tag.1 as u64 <= content.length()) else {
            return Err(Fault::new("it is cut off in its last variable"));
        };
        let (source, length) = (content.clone(), length as u64);
        let open: Opener = Rc::new(move || {
            Ok(match code {
                COMPRESSED => Box::new(ZlibDecoder::new(source.stream_at(start + TAG_BYTES)?.take(length))),
                _ => Box::new(source.stream_at(start)?.take(TAG_BYTES + length)),
            })
        });
        let most_bytes = if code == COMPRESSED { GREATEST_COMPRESSION * length } else { length };
        let damaged = || Fault::new(format!("the variable at byte {start} is damaged"));
        let preamble = preamble(&open).map_err(|_| damaged())?;
        let array = Elements { bytes: &preamble, at: 0, is_big_endian }.matrix(open).ok_or_else(damaged)?;
        if array.as_ref().is_some_and(|array| array.bytes() as u64 > most_bytes) {
            return Err(damaged());
        }
        // MATLAB keeps the insides of its objects in a last variable without a name.
        arrays.extend(array.filter(|array| !array.name.is_empty()));
        (start, count) = (start + TAG_BYTES + length, count + 1);
        check_array_count(count)?;
    }
    Ok(arrays)
}

fn preamble(open: &Opener) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open()?.take(LONGEST_PREAMBLE).read_to_end(&mut bytes).map(|_| bytes)
}

struct Elements<'a> {
    bytes: &'a [u8],
    at: usize,
    is_big_endian: bool,
}

impl<'a> Elements<'a> {
    fn word_of(&self, bytes: &[u8]) -> Option<u32> {
        let word = *bytes.first_chunk()?;
        Some(if self.is_big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) })
    }

    fn word(&mut self) -> Option<u32> {
        self.at += 4;
        self.word_of(self.bytes.get(self.at - 4..)?)
    }

    /// The type and the length. Those of an element of up to four bytes share one word.
    fn tag(&mut self) -> Option<(u32, usize)> {
        let first = self.word()?;
        Some(if first >> 16 == 0 { (first, self.word()? as usize) } else { (first & 0xffff, first as usize >> 16) })
    }

    fn element(&mut self) -> Option<&'a [u8]> {
        let (_, length) = self.tag()?;
        let bytes = self.bytes.get(self.at..)?.get(..length)?;
        self.at = (self.at + length).next_multiple_of(8);
        Some(bytes)
    }

    /// Nothing if it is damaged, and no array if it is sound but does not hold real numbers.
    fn matrix(mut self, open: Opener) -> Option<Option<Array>> {
        self.tag().filter(|tag| tag.0 == MATRIX)?;
        let flags = self.element().and_then(|flags| self.word_of(flags))?;
        if !NUMERIC_CLASSES.contains(&(flags & 0xff)) || flags & COMPLEX_FLAG != 0 {
            return Some(None);
        }
        let shape =
            self.element()?.chunks(4).map(|length| Some(self.word_of(length)? as usize)).collect::<Option<_>>()?;
        let name = String::from_utf8_lossy(self.element()?).into_owned();
        // Whole numbers are stored in the smallest type that holds them, whatever their class.
        let (code, length) = self.tag()?;
        let types = ["", "i1", "u1", "i2", "u2", "i4", "u4", "f4", "", "f8", "", "", "i8", "u8"];
        let kind =
            Kind::parse(&format!("{}{}", if self.is_big_endian { '>' } else { '<' }, types.get(code as usize)?))?;
        let array = Array { name, shape, is_fortran: true, kind, open: after(self.at as u64, open) };
        (array.bytes() == length).then_some(Some(array))
    }
}
