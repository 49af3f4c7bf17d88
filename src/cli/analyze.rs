//! `prejudge analyze`.
