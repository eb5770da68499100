//! The bytes of a file, for formats that are read in parts, and which format they have.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Fault, npy, source};

const HDF5_SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
/// An HDF5 file may follow a block of its writer's own, as in MAT 7.3.
const HDF5_STARTS: [usize; 4] = [0, 512, 1024, 2048];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Npy,
    /// NPZ or a workbook.
    Zip,
    Mat5,
    Mat73,
    Hdf5,
    Other,
}

pub(super) trait Stream: BufRead + Seek {}

impl<T: BufRead + Seek> Stream for T {}

#[derive(Clone)]
pub(super) struct Shared(Arc<Vec<u8>>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

#[derive(Clone)]
pub(super) enum Content {
    File(PathBuf, u64),
    /// What came through a pipe, which cannot be read again.
    Memory(Shared),
}

/// On some systems, a file that is opened as /dev/stdin is used up like a pipe.
pub(super) fn can_be_read_twice(path: &Path) -> bool {
    path.is_file() && (!path.starts_with("/dev") || path.starts_with("/dev/shm"))
}

impl Content {
    pub fn open(path: &Path) -> Result<Content, Fault> {
        if can_be_read_twice(path) {
            Ok(Content::File(path.to_owned(), path.metadata()?.len()))
        } else {
            Ok(Content::Memory(Shared(Arc::new(source::bytes(path)?))))
        }
    }

    pub fn length(&self) -> u64 {
        match self {
            Content::File(_, length) => *length,
            Content::Memory(bytes) => bytes.0.len() as u64,
        }
    }

    pub fn stream_at(&self, start: u64) -> io::Result<Box<dyn Stream>> {
        let mut stream: Box<dyn Stream> = match self {
            Content::File(path, _) => Box::new(BufReader::new(File::open(path)?)),
            Content::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        };
        stream.seek(SeekFrom::Start(start))?;
        Ok(stream)
    }

    /// So many bytes, or as many as there are.
    pub fn part(&self, start: u64, length: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.stream_at(start)?.take(length).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    pub fn into_bytes(self) -> Result<Vec<u8>, Fault> {
        match self {
            Content::File(path, _) => source::bytes(&path),
            Content::Memory(bytes) => Ok(Arc::unwrap_or_clone(bytes.0)),
        }
    }

    pub fn format(&self) -> Result<Format, Fault> {
        let head = self.part(0, 4096)?;
        let has = |start: usize, mark: &[u8]| head.get(start..).is_some_and(|rest| rest.starts_with(mark));
        Ok(match () {
            () if has(0, npy::MAGIC) => Format::Npy,
            () if has(0, b"PK\x03\x04") || has(0, b"PK\x05\x06") => Format::Zip,
            () if has(0, b"MATLAB 7.3 MAT-file") => Format::Mat73,
            () if has(0, b"MATLAB 5.0 MAT-file") || has(124, b"\0\x01IM") || has(124, b"\x01\0MI") => Format::Mat5,
            () if HDF5_STARTS.iter().any(|&start| has(start, HDF5_SIGNATURE)) => Format::Hdf5,
            () => Format::Other,
        })
    }
}
