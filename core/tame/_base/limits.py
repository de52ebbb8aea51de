"""The largest inputs that are accepted. Each is well above real use."""

MAX_NODES = 2_000_000
MAX_TRIANGLES = 50_000_000
MAX_ROWS = 50_000_000  # rows, matrix cells or true pairs held from one file
MAX_ALIASES = 10_000_000  # different ids in one column
MAX_FEATURE_CELLS = 500_000_000  # of both networks, with a column for each category
MAX_SEQUENCES, MAX_RESIDUES = 2_000_000, 1_000_000_000  # of one FASTA file; all human isoforms are a tenth

MAX_UPLOAD_BYTES = 500_000_000  # also bounds whatever must be held whole: a pipe, a workbook, a GML file
MAX_UNPACKED_UPLOAD_BYTES = 4_000_000_000
MAX_UNPACKED_BYTES = 100_000_000_000  # of a file on disk, which is streamed: all of gene2go must fit
# Real tables shrink 5 to 50 times. A file built to fill memory shrinks about 1,000 times.
MAX_PACKING_RATIO = 200
PACKING_RATIO_FROM = 50_000_000  # bytes; anything smaller may be packed as tightly as it likes

MAX_LINE = 4_000_000  # characters
MAX_NESTING = 100  # brackets in GML, elements in GraphML and workbooks
MAX_ARCHIVE_NESTING = 3
