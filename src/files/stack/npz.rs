//! NumPy's NPZ: a zip archive of NPY files, stored without compression and with 64-bit sizes.

use std::io::{self, Seek, Write};
use std::mem::ManuallyDrop;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::arrays::{Array, Container, Element};
use super::{Fill, Stack};
use crate::files::table::npy::write_header;

pub(super) fn write(stack: &Stack, out: &mut (dyn Write + Send), fill: &mut Fill<'_>) -> io::Result<()> {
    let about: Vec<u8> = stack.about.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect();
    // Dropped after a failure, it would close the archive, which would then look whole.
    let mut archive = ManuallyDrop::new(ZipWriter::new_stream(out));
    stack.write_arrays(&stack.arrays(["x", "t", "u"], &about), &about, &mut *archive, fill)?;
    ManuallyDrop::into_inner(archive).finish().map(drop).map_err(cause)
}

fn cause(error: zip::result::ZipError) -> io::Error {
    if let zip::result::ZipError::Io(cause) = error { cause } else { io::Error::other(error) }
}

impl<W: Write + Seek + Send> Container for ZipWriter<W> {
    fn begin(&mut self, array: &Array) -> io::Result<()> {
        let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored).large_file(true);
        self.start_file(format!("{}.npy", array.name), options).map_err(cause)?;
        let element = match array.element {
            Element::Double => "<f8".into(),
            Element::Single => "<f4".into(),
            Element::Integer => "<i8".into(),
            Element::Text(bytes) => format!("<U{}", bytes / size_of::<char>()),
        };
        let lengths: Vec<_> = array.shape.iter().map(usize::to_string).collect();
        let shape = lengths.join(", ") + if lengths.len() == 1 { "," } else { "" };
        write_header(self, &format!("{{'descr': '{element}', 'fortran_order': False, 'shape': ({shape}), }}"))
    }
}
