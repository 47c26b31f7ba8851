//! The few fields of an X.509 certificate that are needed to accept one that the user has named. rustls reads no
//! certificate of version 1, which older OpenSSL still makes, and no Common Name.

use std::net::IpAddr;

use jiff::Timestamp;

const OCTET_STRING: u8 = 0x04;
const UTC_TIME: u8 = 0x17;
const VERSION: u8 = 0xa0;
const EXTENSIONS: u8 = 0xa3;
const DNS_NAME: u8 = 0x82;
const IP_ADDRESS: u8 = 0x87;
/// The object identifiers 2.5.4.3 and 2.5.29.17.
const COMMON_NAME: &[u8] = &[0x55, 4, 3];
const ALTERNATIVE_NAMES: &[u8] = &[0x55, 29, 17];

pub struct Certificate<'a> {
    pub not_before: Timestamp,
    pub not_after: Timestamp,
    pub is_self_issued: bool,
    pub common_name: Option<String>,
    /// Host names and addresses.
    pub alternative_names: Vec<String>,
    pub key_algorithm: &'a [u8],
    pub key: &'a [u8],
    /// The key's algorithm and the key together, as they are encoded.
    pub key_info: &'a [u8],
}

/// One value of DER.
#[derive(Clone, Copy)]
struct Element<'a> {
    tag: u8,
    content: &'a [u8],
    whole: &'a [u8],
}

impl<'a> Certificate<'a> {
    /// The fields stand in the order of RFC 5280, section 4.1.
    pub fn parse(der: &'a [u8]) -> Option<Self> {
        let signed = Element::first_in(der)?.children().next()?;
        let mut fields = signed.children().skip_while(|field| field.tag == VERSION).skip(2);
        let (issuer, validity, subject, key_info) = (fields.next()?, fields.next()?, fields.next()?, fields.next()?);
        let extensions = fields.find(|field| field.tag == EXTENSIONS).and_then(|field| field.children().next());
        let (mut times, mut key) = (validity.children(), key_info.children());
        Some(Self {
            not_before: time(times.next()?)?,
            not_after: time(times.next()?)?,
            is_self_issued: issuer.content == subject.content,
            common_name: common_name(subject),
            alternative_names: extensions.and_then(alternative_names).unwrap_or_default(),
            key_algorithm: key.next()?.content,
            key: key.next()?.content.strip_prefix(&[0])?,
            key_info: key_info.whole,
        })
    }

    /// As in curl, the Common Name counts only where there is no other name.
    pub fn names(&self) -> &[String] {
        if self.alternative_names.is_empty() { self.common_name.as_slice() } else { &self.alternative_names }
    }

    pub fn is_for(&self, host: &str) -> bool {
        self.names().iter().any(|name| covers(name, host))
    }
}

/// A `*` stands for one whole label of a host's name, under a domain of two labels or more.
fn covers(name: &str, host: &str) -> bool {
    let [name, host] = [name, host].map(|text| text.trim_end_matches('.').to_ascii_lowercase());
    match name.strip_prefix("*.") {
        Some(domain) if domain.contains('.') && host.parse::<IpAddr>().is_err() => {
            host.split_once('.').is_some_and(|(_, rest)| rest == domain)
        }
        _ => name == host,
    }
}

fn time(element: Element) -> Option<Timestamp> {
    let century = match (element.tag, element.content.first()?) {
        (UTC_TIME, b'5'..) => "19",
        (UTC_TIME, _) => "20",
        _ => "",
    };
    let text = format!("{century}{}", str::from_utf8(element.content).ok()?);
    let time = jiff::civil::DateTime::strptime("%Y%m%d%H%M%SZ", text).ok()?;
    // The last second of the year 9999 stands for "never", and lies past the last that a timestamp holds.
    Some(jiff::tz::Offset::UTC.to_timestamp(time).unwrap_or(Timestamp::MAX))
}

/// A subject may have several Common Names, and the last is the most specific.
fn common_name(subject: Element) -> Option<String> {
    let attributes = subject.children().flat_map(Element::children);
    let name = attributes.filter(|attribute| attribute.is_identified_as(COMMON_NAME)).last()?.children().nth(1)?;
    Some(String::from_utf8_lossy(name.content).into_owned())
}

fn alternative_names(extensions: Element) -> Option<Vec<String>> {
    let extension = extensions.children().find(|extension| extension.is_identified_as(ALTERNATIVE_NAMES))?;
    let list = extension.children().find(|part| part.tag == OCTET_STRING)?.children().next()?;
    let name = |name: Element| match (name.tag, name.content.len()) {
        (DNS_NAME, _) => Some(String::from_utf8_lossy(name.content).into_owned()),
        (IP_ADDRESS, 4) => Some(IpAddr::from(<[u8; 4]>::try_from(name.content).ok()?).to_string()),
        (IP_ADDRESS, _) => Some(IpAddr::from(<[u8; 16]>::try_from(name.content).ok()?).to_string()),
        _ => None,
    };
    Some(list.children().filter_map(name).collect())
}

impl<'a> Element<'a> {
    fn first_in(bytes: &'a [u8]) -> Option<Self> {
        let (&[tag, first], rest) = bytes.split_first_chunk()?;
        let (length, rest) = match first {
            0..=0x7f => (usize::from(first), rest),
            0x81..=0x83 => {
                let (digits, rest) = rest.split_at_checked(usize::from(first & 0x7f))?;
                (digits.iter().fold(0, |length, &digit| length << 8 | usize::from(digit)), rest)
            }
            _ => return None,
        };
        Some(Self { tag, content: rest.get(..length)?, whole: &bytes[..bytes.len() - rest.len() + length] })
    }

    fn children(self) -> impl Iterator<Item = Self> {
        let mut rest = self.content;
        std::iter::from_fn(move || Self::first_in(rest).inspect(|child| rest = &rest[child.whole.len()..]))
    }

    fn is_identified_as(self, identifier: &[u8]) -> bool {
        self.children().next().is_some_and(|first| first.content == identifier)
    }
}

#[cfg(test)]
mod tests {
    use super::{Certificate, covers};

    #[test]
    fn a_wildcard_covers_one_label() {
        for (name, host, expected) in [
            ("RM.corp.test", "rm.corp.test.", true),
            ("*.corp.test", "rm.corp.test", true),
            ("*.corp.test", "a.rm.corp.test", false),
            ("*.corp.test", "corp.test", false),
            ("*.test", "corp.test", false),
            ("*.0.0.1", "127.0.0.1", false),
            ("rm.corp.test\0.other.test", "rm.corp.test", false),
        ] {
            assert_eq!(covers(name, host), expected, "{name} for {host}");
        }
    }

    #[test]
    fn a_certificate_is_read_whole_or_not_at_all() {
        let made = rcgen::generate_simple_self_signed(["rm.test", "::1", "127.0.0.1"].map(str::to_owned)).unwrap();
        let der = made.cert.der().to_vec();
        let certificate = Certificate::parse(&der).unwrap();
        assert_eq!(certificate.names(), ["rm.test", "::1", "127.0.0.1"]);
        assert_eq!(certificate.key, made.signing_key.public_key_raw());
        // These are rcgen's defaults, and each has its own form of time.
        let validity = [certificate.not_before, certificate.not_after].map(|time| time.to_string());
        assert_eq!(validity, ["1975-01-01T00:00:00Z", "4096-01-01T00:00:00Z"]);
        for at in 0..der.len() {
            assert!(Certificate::parse(&der[..at]).is_none());
            for byte in [0, 0x7f, 0x83, 0xff] {
                let damaged = [&der[..at], &[byte], &der[at + 1..]].concat();
                assert!(Certificate::parse(&damaged).is_none_or(|read| read.key_info.len() < damaged.len()));
            }
        }
    }
}
