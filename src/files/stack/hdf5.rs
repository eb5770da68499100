//! HDF5 with one group of contiguous arrays, in the format that its library has read since version 1.8.
//!
//! All sizes are known beforehand, so the file is a short preamble and then the bare arrays: a superblock of version 2,
//! an object header of version 2 for each array, and one for the root group with a link to each. See the HDF Group's
//! *HDF5 File Format Specification*. The writer of `hdf5-pure` would hold a whole array in memory.

use std::io::{self, Write};

use super::arrays::{Array, Container, Element};
use super::{Fill, Stack};

const SUPERBLOCK_BYTES: u64 = 48;
const NO_ADDRESS: [u8; 8] = [0xff; 8];
/// The arrays start at a multiple of this, so that they can be mapped into memory.
const ALIGNMENT: usize = 64;

/// The kinds of message in an object header.
#[derive(Clone, Copy)]
enum Message {
    Dataspace = 1,
    LinkInfo = 2,
    Datatype = 3,
    FillValue = 5,
    Link = 6,
    Layout = 8,
    GroupInfo = 10,
}

pub(super) fn write(stack: &Stack, out: &mut (dyn Write + Send), fill: &mut Fill<'_>) -> io::Result<()> {
    let about = stack.about.as_bytes();
    let arrays = stack.arrays(["x-coordinate", "t-coordinate", "tensor"], about);
    // The preamble's length does not depend on the addresses in it.
    out.write_all(&preamble(&arrays, preamble(&arrays, 0).len() as u64))?;
    stack.write_arrays(&arrays, about, &mut { out }, fill)
}

impl Container for &mut (dyn Write + Send) {
    fn begin(&mut self, _: &Array) -> io::Result<()> {
        Ok(())
    }
}

/// All that comes before the first array, which is at `address`.
fn preamble(arrays: &[Array], mut address: u64) -> Vec<u8> {
    // Links are held in the header itself, with no heap and no index.
    let mut root =
        vec![(Message::LinkInfo, [&[0, 0][..], &NO_ADDRESS, &NO_ADDRESS].concat()), (Message::GroupInfo, vec![0, 0])];
    let mut headers = Vec::new();
    for array in arrays {
        let (name, header) = (array.name.as_bytes(), SUPERBLOCK_BYTES + headers.len() as u64);
        // Version 1, with a character set, which is UTF-8.
        root.push((Message::Link, [&[1, 0x10, 1, name.len() as u8], name, &header.to_le_bytes()].concat()));
        let (datatype, element_bytes) = datatype(array.element);
        let bytes = array.shape.iter().fold(element_bytes, |bytes, &length| bytes * length as u64);
        let mut dataspace = vec![2, array.shape.len() as u8, 0, u8::from(!array.shape.is_empty())];
        dataspace.extend(array.shape.iter().flat_map(|&length| (length as u64).to_le_bytes()));
        headers.extend(object_header(&[
            (Message::Dataspace, dataspace),
            (Message::Datatype, datatype),
            // Version 3, with no value of its own.
            (Message::FillValue, vec![3, 0x0a]),
            // Version 3, contiguous.
            (Message::Layout, [&[3, 1][..], &address.to_le_bytes(), &bytes.to_le_bytes()].concat()),
        ]));
        address += bytes;
    }
    // Version 2, with addresses and lengths of 8 bytes. Then the base, no extension, the end of the file and the root.
    let (signature, root_address) = (b"\x89HDF\r\n\x1a\n\x02\x08\x08\x00", SUPERBLOCK_BYTES + headers.len() as u64);
    let superblock = [&signature[..], &[0; 8], &NO_ADDRESS, &address.to_le_bytes(), &root_address.to_le_bytes()];
    let mut all = [with_checksum(superblock.concat()), headers, object_header(&root)].concat();
    all.resize(all.len().next_multiple_of(ALIGNMENT), 0);
    all
}

/// The description of a little-endian element, and its size.
fn datatype(element: Element) -> (Vec<u8>, u64) {
    // The class and its flags, the size, and the places of the bits.
    let described =
        |class: [u8; 4], bytes: u32, bits: &[u8]| ([&class, &bytes.to_le_bytes(), bits].concat(), bytes.into());
    match element {
        Element::Double => described([0x11, 0x20, 63, 0], 8, &[0, 0, 64, 0, 52, 11, 0, 52, 0xff, 0x03, 0, 0]),
        Element::Single => described([0x11, 0x20, 31, 0], 4, &[0, 0, 32, 0, 23, 8, 0, 23, 0x7f, 0, 0, 0]),
        Element::Integer => described([0x10, 0x08, 0, 0], 8, &[0, 0, 64, 0]),
        Element::Text(bytes) => described([0x13, 0x11, 0, 0], bytes as u32, &[]),
    }
}

fn object_header(messages: &[(Message, Vec<u8>)]) -> Vec<u8> {
    let mut body = Vec::new();
    for (kind, content) in messages {
        body.extend([&[*kind as u8][..], &(content.len() as u16).to_le_bytes(), &[0], content].concat());
    }
    // Version 2, with a length of 4 bytes.
    with_checksum([&b"OHDR\x02\x02"[..], &(body.len() as u32).to_le_bytes(), &body].concat())
}

fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(lookup3(&bytes).to_le_bytes());
    bytes
}

/// Bob Jenkins' hash of that name, of at least one byte.
fn lookup3(bytes: &[u8]) -> u32 {
    let mut state = [0xdead_beef_u32.wrapping_add(bytes.len() as u32); 3];
    for (index, block) in bytes.chunks(12).enumerate() {
        for (step, turn) in [4, 6, 8, 16, 19, 4].into_iter().enumerate().filter(|_| index > 0) {
            let [this, next, last] = [0, 1, 2].map(|ahead| (step + ahead) % 3);
            state[this] = state[this].wrapping_sub(state[last]) ^ state[last].rotate_left(turn);
            state[last] = state[last].wrapping_add(state[next]);
        }
        for (place, &byte) in block.iter().enumerate() {
            state[place / 4] = state[place / 4].wrapping_add(u32::from(byte) << (8 * (place % 4)));
        }
    }
    for (step, turn) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
        let (this, last) = ((step + 2) % 3, (step + 1) % 3);
        state[this] = (state[this] ^ state[last]).wrapping_sub(state[last].rotate_left(turn));
    }
    state[2]
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_hash_has_its_published_value() {
        assert_eq!(super::lookup3(b"Four score and seven years ago"), 0x1777_0551);
    }
}
