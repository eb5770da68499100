//! HDF5, and MATLAB's MAT-files of version 7.3, which are HDF5 with the axes in reverse.

use std::collections::VecDeque;
use std::io::{self, Cursor, Read};
use std::rc::Rc;

use hdf5_pure::{ChunkIndex, Dataset, Datatype, DatatypeByteOrder, File, Layout};

use super::{Array, MOST_HELD, check_array_count};
use crate::files::read::Fault;
use crate::files::read::content::Content;
use crate::files::read::npy::Kind;

/// Links may lead in a circle, so groups are only followed this far.
const DEEPEST_GROUP: usize = 8;
/// A chunk spans many rows and is unpacked whole, so its rows are read together if they fit in this.
const MOST_WINDOW_BYTES: u64 = 64 << 20;
/// Short rows are read together too, since each reading looks up the layout again.
const LEAST_WINDOW_BYTES: u64 = 1 << 20;
/// Neither a chunk nor a row can be read in parts.
const MOST_PIECE_BYTES: u64 = 8 * MOST_HELD as u64;

fn broken(cause: hdf5_pure::Error) -> Fault {
    Fault::new(format!("this HDF5 file is damaged, cut off or still being written: {cause}"))
}

pub(super) fn arrays(content: &Content, is_matlab: bool) -> Result<Vec<Array>, Fault> {
    let file = match content {
        Content::File(path, _) => File::open_streaming(path),
        Content::Memory(bytes) => File::from_bytes(bytes.as_ref().to_vec()),
    };
    let file = file.map_err(broken)?;
    let (found, stated) = (content.length(), file.superblock().eof_address);
    if found < stated {
        return Err(Fault::new(format!("it is cut off: it has {found} of its {stated} bytes")));
    }
    let (mut arrays, mut groups, mut count) = (Vec::new(), VecDeque::from([(String::new(), 0, file.root())]), 0);
    while let Some((path, depth, group)) = groups.pop_front() {
        for (name, dataset) in group.iter_datasets().map_err(broken)? {
            arrays.extend(array(format!("{path}{name}"), dataset, is_matlab, found).map_err(broken)?);
            count += 1;
            check_array_count(count)?;
        }
        // MATLAB keeps the contents of cells and objects in groups such as #refs#.
        let inner = group.iter_groups().map_err(broken)?.filter(|group| !(is_matlab && group.0.starts_with('#')));
        for (name, group) in inner.filter(|_| depth < DEEPEST_GROUP) {
            groups.push_back((format!("{path}{name}/"), depth + 1, group));
            count += 1;
            check_array_count(count)?;
        }
    }
    arrays.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(arrays)
}

/// The type in NumPy's terms, if it is a usual real one.
fn kind_of(datatype: &Datatype) -> Option<Kind> {
    let (letter, size, order, bits) = match datatype {
        Datatype::FixedPoint { size, byte_order, layout } => {
            (if layout.signed { 'i' } else { 'u' }, size, byte_order, layout.bit_precision)
        }
        // The width of the fraction tells IEEE's formats from others, such as bfloat16.
        Datatype::FloatingPoint { size, byte_order, layout }
            if [(2, 10), (4, 23), (8, 52)].contains(&(*size, layout.mantissa_size)) =>
        {
            ('f', size, byte_order, layout.bit_precision)
        }
        _ => return None,
    };
    let order = match order {
        DatatypeByteOrder::LittleEndian => '<',
        DatatypeByteOrder::BigEndian => '>',
        _ => return None,
    };
    Kind::parse(&format!("{order}{letter}{size}")).filter(|kind| 8 * kind.size == usize::from(bits))
}

fn array(name: String, dataset: Dataset, is_matlab: bool, file_size: u64) -> Result<Option<Array>, hdf5_pure::Error> {
    let Some(kind) = kind_of(&dataset.datatype()?) else { return Ok(None) };
    let stored = dataset.shape()?;
    let mut shape: Vec<usize> = stored.iter().map(|&length| length as usize).collect();
    if is_matlab {
        // Text is stored as integers, and an empty matrix as its shape.
        let attributes = dataset.attrs()?;
        if attributes.contains_key("MATLAB_int_decode") || attributes.contains_key("MATLAB_empty") {
            return Ok(None);
        }
        shape.reverse();
    }
    let open = move || Ok(Box::new(Rows::new(dataset.clone(), &stored, kind.size as u64, file_size)?) as Box<dyn Read>);
    Ok(Some(Array { name, shape, is_fortran: is_matlab, kind, open: Rc::new(open) }))
}

/// The bytes of a dataset, fetched a few rows of its first axis at a time.
struct Rows {
    dataset: Dataset,
    next: u64,
    count: u64,
    at_once: u64,
    window: Cursor<Vec<u8>>,
}

/// `hdf5-pure` makes room for a chunk before it finds that the file cannot hold it.
fn written_chunks(dataset: &Dataset, file_size: u64) -> io::Result<u64> {
    let chunks = dataset.chunks().map_err(io::Error::other)?;
    if chunks.iter().any(|chunk| chunk.address.saturating_add(chunk.storage_size) > file_size) {
        return Err(io::Error::other("it is damaged, for a chunk lies beyond the end of the file"));
    }
    Ok(chunks.len() as u64)
}

impl Rows {
    fn new(dataset: Dataset, shape: &[u64], size: u64, file_size: u64) -> io::Result<Rows> {
        let bytes = |lengths: &[u64]| lengths.iter().copied().fold(size, u64::saturating_mul).max(1);
        let (count, row) = shape.split_first().map_or((1, size), |(&count, rest)| (count, bytes(rest)));
        let (chunk, is_whole) = match dataset.layout().map_err(io::Error::other)? {
            Layout::Chunked { chunk_shape, index } => {
                let along = shape.iter().zip(&chunk_shape).map(|(length, &chunk)| length.div_ceil(chunk.max(1)));
                // This kind of index cannot be listed.
                let is_whole = index == ChunkIndex::BTreeV2
                    || written_chunks(&dataset, file_size)? >= along.fold(1, u64::saturating_mul);
                (chunk_shape, is_whole)
            }
            Layout::Contiguous { address, size } => (Vec::new(), address.is_some() && size >= bytes(shape)),
            _ => (Vec::new(), true),
        };
        if row.max(bytes(&chunk)) > MOST_PIECE_BYTES {
            let cause = format!("a row or a chunk unpacks to too much: the limit is {MOST_PIECE_BYTES} bytes");
            return Err(io::Error::other(cause));
        } else if !is_whole {
            // HDF5 would fill them with zeros, which solve most laws exactly.
            return Err(io::Error::other("some of its values were never written"));
        }
        let in_chunk = chunk.first().map_or(1, |&rows| rows.max(1));
        let at_once = (LEAST_WINDOW_BYTES / row).max(1).next_multiple_of(in_chunk).min(MOST_WINDOW_BYTES / row).max(1);
        Ok(Rows { dataset, next: 0, count, at_once, window: Cursor::default() })
    }
}

impl Read for Rows {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.window.position() == self.window.get_ref().len() as u64 && self.next < self.count {
            // The old window is freed before the new one is made.
            self.window = Cursor::default();
            self.window = Cursor::new(self.dataset.read_raw_rows(self.next, self.at_once).map_err(io::Error::other)?);
            self.next += self.at_once;
        }
        self.window.read(buffer)
    }
}
