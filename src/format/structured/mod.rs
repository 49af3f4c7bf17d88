//! The formats that hold a sentence tree: QCSP and QCIR.
