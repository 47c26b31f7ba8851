//! Which servers are trusted: those that an authority vouches for, and those whose very certificate is in
//! `SSL_CERT_FILE`. Either must be in date, be for the host, and prove that it holds its key.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use jiff::Timestamp;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{CryptoProvider, verify_tls13_signature_with_raw_key};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{CertificateError, DigitallySignedStruct, Error, OtherError, RootCertStore, SignatureScheme};
use rustls_platform_verifier::Verifier;

use super::certificate::Certificate;
use crate::text::{excerpt, file, printable};

pub const CERTIFICATES_VARIABLE: &str = "SSL_CERT_FILE";
const CERTIFICATES_BYTES: u64 = 16 << 20;
const NAMES_SHOWN: usize = 3;

/// Why a certificate is not trusted, and what to do.
#[derive(Debug)]
pub struct Untrusted(pub String);

impl fmt::Display for Untrusted {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Untrusted {}

#[derive(Debug)]
pub struct Trust {
    /// The certificates in `SSL_CERT_FILE`, if that is set, or why it gave none.
    named: Option<Result<Vec<CertificateDer<'static>>, String>>,
    /// None if no certificate authority could be loaded.
    authorities: Option<Verifier>,
    provider: Arc<CryptoProvider>,
}

impl Trust {
    pub fn load(certificates_file: Option<&Path>, provider: Arc<CryptoProvider>) -> Self {
        let named = certificates_file.map(read_certificates);
        let usable = named.iter().flatten().flatten().filter(|der| RootCertStore::empty().add((*der).clone()).is_ok());
        let authorities = Verifier::new_with_extra_roots(usable.cloned(), provider.clone()).ok();
        Self { named, authorities, provider }
    }

    fn if_named<'a>(&self, der: &'a CertificateDer) -> Option<Certificate<'a>> {
        let is_named = self.named.iter().flatten().flatten().any(|named| named.as_ref() == der.as_ref());
        if is_named { Certificate::parse(der) } else { None }
    }

    fn authorities(&self) -> Result<&Verifier, Error> {
        self.authorities.as_ref().ok_or(CertificateError::UnknownIssuer.into())
    }

    /// Says why a certificate is not trusted, and what to do. It is not itself in the file, and the authorities refused
    /// it with `error`.
    fn explain(&self, certificate: &Certificate, error: &Error) -> String {
        let is_issuer_unknown = matches!(
            error,
            Error::InvalidCertificate(CertificateError::UnknownIssuer | CertificateError::BadSignature)
        );
        let name_it = format!("put that very certificate in the file that {CERTIFICATES_VARIABLE} names");
        match &self.named {
            Some(Err(cause)) => cause.clone(),
            Some(Ok(_)) if certificate.is_self_issued => format!(
                "it is self-signed, and is not one of those in {CERTIFICATES_VARIABLE}. If the server has a new one, {name_it}"
            ),
            None if certificate.is_self_issued => format!("it is self-signed. To trust it, {name_it}"),
            _ if certificate.alternative_names.is_empty() => format!(
                "it names its host only as a Common Name, for which no authority can vouch. Have it issued with a subjectAltName, or {name_it}"
            ),
            Some(Ok(_)) if is_issuer_unknown => format!(
                "its authority is not in {CERTIFICATES_VARIABLE}. Add the authority's certificate, and any intermediate one"
            ),
            None if is_issuer_unknown => format!(
                "its authority is unknown. Add that to the system's trust store, or name it in {CERTIFICATES_VARIABLE}"
            ),
            _ => format!("it was refused as {}. Have it issued anew, or {name_it}", excerpt(&error.to_string())),
        }
    }
}

/// Fails on a certificate that is out of date or for another host, whoever vouches for it.
fn check_date_and_name(certificate: &Certificate, host: &str, now: Timestamp) -> Result<(), String> {
    let day = |time: Timestamp| time.strftime("%Y-%m-%d").to_string();
    if now > certificate.not_after {
        return Err(format!("it expired on {}. Have it renewed", day(certificate.not_after)));
    }
    if now < certificate.not_before {
        return Err(format!("it is valid only from {}. Check this machine's clock", day(certificate.not_before)));
    }
    let names: Vec<_> = certificate.names().iter().take(NAMES_SHOWN).map(|name| excerpt(name)).collect();
    match names.as_slice() {
        _ if certificate.is_for(host) => Ok(()),
        [] => Err(format!("it names no host. Have it issued for {host}")),
        _ => Err(format!(
            "it is for {}, and not for {host}. Use a name that it has, or have it issued anew",
            names.join(", ")
        )),
    }
}

/// Reads PEM as any editor saves it, or the DER that `keytool` exports.
fn read_certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    let place = format!("{CERTIFICATES_VARIABLE} names {}", printable(&path.to_string_lossy()));
    let bytes = file::read(path, CERTIFICATES_BYTES)
        .map_err(|error| format!("{place}, which cannot be read: {error}. Check the variable"))?;
    if Certificate::parse(&bytes).is_some() {
        return Ok(vec![bytes.into()]);
    }
    let text = file::decode(&bytes);
    let lines: Vec<_> = text.split(['\r', '\n']).map(|line| line.trim().trim_start_matches('\u{feff}')).collect();
    let certificates: Vec<_> = CertificateDer::pem_slice_iter(lines.join("\n").as_bytes()).flatten().collect();
    if certificates.is_empty() {
        return Err(format!(
            "{place}, which holds no certificate in PEM or DER. From a keystore, export one with keytool"
        ));
    }
    Ok(certificates)
}

impl ServerCertVerifier for Trust {
    fn verify_server_cert(
        &self,
        der: &CertificateDer,
        intermediates: &[CertificateDer],
        server: &ServerName,
        ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let by_authority = self
            .authorities()
            .and_then(|authorities| authorities.verify_server_cert(der, intermediates, server, ocsp_response, now));
        let (Err(error), Some(certificate)) = (&by_authority, Certificate::parse(der)) else { return by_authority };
        let now = Timestamp::from_second(now.as_secs() as i64).unwrap_or(Timestamp::MAX);
        let cause = match check_date_and_name(&certificate, &server.to_str(), now) {
            Ok(()) if self.if_named(der).is_some() => return Ok(ServerCertVerified::assertion()),
            Ok(()) => self.explain(&certificate, error),
            Err(cause) => cause,
        };
        Err(CertificateError::Other(OtherError(Arc::new(Untrusted(cause)))).into())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        der: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let Some(certificate) = self.if_named(der) else {
            return self.authorities()?.verify_tls12_signature(message, der, signed);
        };
        let schemes = self.provider.signature_verification_algorithms.mapping.iter();
        let algorithms = schemes.filter(|(scheme, _)| *scheme == signed.scheme).flat_map(|(_, algorithms)| *algorithms);
        let mut for_key = algorithms.filter(|algorithm| *algorithm.public_key_alg_id() == *certificate.key_algorithm);
        match for_key.any(|algorithm| algorithm.verify_signature(certificate.key, message, signed.signature()).is_ok())
        {
            true => Ok(HandshakeSignatureValid::assertion()),
            false => Err(CertificateError::BadSignature.into()),
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        der: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let Some(certificate) = self.if_named(der) else {
            return self.authorities()?.verify_tls13_signature(message, der, signed);
        };
        let algorithms = &self.provider.signature_verification_algorithms;
        verify_tls13_signature_with_raw_key(message, &certificate.key_info.into(), signed, algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.provider.signature_verification_algorithms.supported_schemes()
    }
}
