//! `prejudge consistency`.
