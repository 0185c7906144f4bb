//! What a strategic merge patch knows of Kubernetes: which lists merge, and by which key.

/// The key of a directive.
pub(crate) const DIRECTIVE: &str = "$patch";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Directive {
    Delete,
    Replace,
}

impl Directive {
    pub(crate) fn named(name: &str) -> Option<Self> {
        match name {
            "delete" => Some(Self::Delete),
            "replace" => Some(Self::Replace),
            _ => None,
        }
    }
}

/// Where a node stands in an object, as far as that bears on the lists at and below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Service,
    ServiceSpec,
    ServiceAccount,
    Metadata,
    Spec,
    Containers,
    Container,
    /// A list whose items are told apart by this key.
    Keyed(&'static str),
    /// A list whose items are told apart by this key and their protocol.
    Ports(&'static str),
    Set,
    Other,
}

impl Field {
    /// The root of an object of this kind.
    pub(crate) fn root(kind: &str) -> Self {
        match kind {
            "Service" => Self::Service,
            "ServiceAccount" => Self::ServiceAccount,
            _ => Self::Other,
        }
    }

    pub(crate) fn member(self, name: &str) -> Self {
        match (self, name) {
            (Self::Service, "spec") => Self::ServiceSpec,
            (_, "spec") => Self::Spec,
            (_, "metadata") => Self::Metadata,
            (_, "containers" | "initContainers" | "ephemeralContainers") => Self::Containers,
            (_, "env" | "volumes" | "imagePullSecrets" | "schedulingGates" | "webhooks")
            | (Self::Spec, "resourceClaims")
            | (Self::ServiceAccount, "secrets") => Self::Keyed("name"),
            (Self::Container, "ports") => Self::Ports("containerPort"),
            (Self::ServiceSpec, "ports") => Self::Ports("port"),
            (_, "volumeMounts") => Self::Keyed("mountPath"),
            (_, "volumeDevices") => Self::Keyed("devicePath"),
            (_, "hostAliases") => Self::Keyed("ip"),
            (_, "topologySpreadConstraints") => Self::Keyed("topologyKey"),
            (_, "ownerReferences") => Self::Keyed("uid"),
            (Self::Metadata, "finalizers") => Self::Set,
            _ => Self::Other,
        }
    }

    pub(crate) fn item(self) -> Self {
        if self == Self::Containers { Self::Container } else { Self::Other }
    }

    /// The key by which the items of a list here merge.
    pub(crate) fn merge_key(self) -> Option<&'static str> {
        match self {
            Self::Containers => Some("name"),
            Self::Keyed(key) | Self::Ports(key) => Some(key),
            Self::Service
            | Self::ServiceSpec
            | Self::ServiceAccount
            | Self::Metadata
            | Self::Spec
            | Self::Container
            | Self::Set
            | Self::Other => None,
        }
    }
}
