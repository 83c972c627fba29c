use rustls::crypto::CryptoProvider;
use std::sync::Arc;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

/// Trusts what the system does, or what `SSL_CERT_FILE` names.
pub fn config() -> Result<TlsConfig, String> {
    let found = rustls_native_certs::load_native_certs().certs;
    if found.is_empty() {
        return Err(
            "this system has no root certificates; install them or set `SSL_CERT_FILE`".into(),
        );
    }
    let roots: Vec<_> = found
        .iter()
        .map(|der| Certificate::from_der(der).to_owned())
        .collect();
    let provider =
        provider().ok_or("HTTPS needs a newer processor; use a git or folder registry")?;
    Ok(TlsConfig::builder()
        .root_certs(RootCerts::new_with_certs(&roots))
        .unversioned_rustls_crypto_provider(Arc::new(provider))
        .build())
}

/// Graviola panics on a processor without these.
#[cfg(target_arch = "x86_64")]
fn provider() -> Option<CryptoProvider> {
    use std::arch::is_x86_feature_detected as has;
    let able = has!("aes") && has!("pclmulqdq") && has!("bmi1") && has!("adx") && has!("avx2");
    able.then(rustls_graviola::default_provider)
}

#[cfg(target_arch = "aarch64")]
fn provider() -> Option<CryptoProvider> {
    use std::arch::is_aarch64_feature_detected as has;
    let able = has!("neon") && has!("aes") && has!("pmull") && has!("sha2");
    able.then(rustls_graviola::default_provider)
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
fn provider() -> Option<CryptoProvider> {
    Some(rustls::crypto::ring::default_provider())
}
