//! `prejudge check`.
