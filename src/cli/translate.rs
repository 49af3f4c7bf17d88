//! `prejudge translate`.
