//! Fetches the text `about` from a stack's file, without reading its samples.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use crate::{Error, Result};

/// Far more than the tables of any law need, so that a damaged file cannot fill the memory.
const MOST_BYTES: u64 = 1 << 30;

type Found = std::result::Result<String, Box<dyn std::error::Error>>;

/// The format is told from the content. A file of JSON is that text itself.
pub(crate) fn read_about(path: &Path) -> Result<String> {
    about(path).map_err(|cause| Error::Read {
        path: path.to_owned(),
        line: None,
        cause: format!("cannot read the `about` of a data set: {cause}"),
    })
}

fn about(path: &Path) -> Found {
    let (mut file, mut start) = (File::open(path)?, Vec::new());
    (&file).take(64).read_to_end(&mut start)?;
    file.rewind()?;
    match start.trim_ascii_start() {
        [b'{', ..] => Ok(std::io::read_to_string(file.take(MOST_BYTES))?),
        #[cfg(feature = "arrays")]
        [b'P', b'K', ..] => of_npz(file),
        #[cfg(feature = "arrays")]
        [0x89, b'H', b'D', b'F', ..] => of_hdf5(path),
        #[cfg(not(feature = "arrays"))]
        [b'P', b'K', ..] | [0x89, b'H', b'D', b'F', ..] => {
            Err("this needs the feature `arrays` of shockhull; a file with the JSON alone works without it".into())
        }
        #[cfg(feature = "polars")]
        [b'P', b'A', b'R', b'1', ..] => of_parquet(file),
        #[cfg(not(feature = "polars"))]
        [b'P', b'A', b'R', b'1', ..] => {
            Err("Parquet is left out of the Python package, and of builds without the feature `polars`; use a file with the JSON alone".into())
        }
        _ => Err("the file is not NPZ, HDF5, Parquet or JSON".into()),
    }
}

#[cfg(feature = "arrays")]
fn of_npz(file: File) -> Found {
    let mut bytes = Vec::new();
    zip::ZipArchive::new(file)?.by_name("about.npy")?.take(MOST_BYTES).read_to_end(&mut bytes)?;
    // The header of an NPY file has its length at bytes 8 and 9. NumPy's strings have four bytes for a character.
    let text = bytes.get(8..10).and_then(|size| bytes.get(10 + usize::from(u16::from_le_bytes([size[0], size[1]]))..));
    let characters = text.ok_or("it is cut off")?.as_chunks().0.iter();
    Ok(characters
        .map(|&code| char::from_u32(u32::from_le_bytes(code)))
        .collect::<Option<_>>()
        .ok_or("it is not text")?)
}

#[cfg(feature = "arrays")]
fn of_hdf5(path: &Path) -> Found {
    Ok(hdf5_pure::File::open_streaming(path)?.dataset("about")?.read_string()?.concat())
}

#[cfg(feature = "polars")]
fn of_parquet(mut file: File) -> Found {
    let metadata = polars_parquet::read::read_metadata(&mut file)?;
    let entry = metadata.key_value_metadata().iter().flatten().find(|entry| entry.key == "about");
    Ok(entry.and_then(|entry| entry.value.clone()).ok_or("its metadata has none")?)
}
