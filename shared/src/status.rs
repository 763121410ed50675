use crate::named;

named! {
    /// Where a payment stands. It never moves backwards.
    #[derive(Default)]
    pub enum Status {
        /// No order is known at the bank.
        #[default]
        Open = "open",
        /// An order waits for the payer's signature.
        Authorizing = "authorizing",
        /// Signed, not yet carried out.
        Authorized = "authorized",
        /// The payer's bank has carried it out.
        Executed = "executed",
        /// Seen booked on the merchant's account.
        Settled = "settled",
        /// Rejected by the bank.
        Failed = "failed",
        /// Withdrawn by the shop or the payer.
        Cancelled = "cancelled",
        /// Its time ran out, and no order of ours is left to sign.
        Expired = "expired",
    }
}

impl Status {
    /// Whether nobody has signed yet, and somebody still could.
    pub const fn is_unsigned(self) -> bool {
        matches!(self, Self::Open | Self::Authorizing)
    }

    /// Whether the payer's bank has nothing more to say.
    pub const fn is_final(self) -> bool {
        !matches!(self, Self::Open | Self::Authorizing | Self::Authorized)
    }

    /// Whether it ended with no money sent, as far as we know.
    pub const fn has_ended_unpaid(self) -> bool {
        matches!(self, Self::Failed | Self::Cancelled | Self::Expired)
    }

    /// Whether going from here to `next` is a step forward.
    pub const fn can_become(self, next: Self) -> bool {
        match next {
            Self::Open => false,
            Self::Authorizing => matches!(self, Self::Open),
            Self::Authorized | Self::Expired => self.is_unsigned(),
            Self::Executed | Self::Failed | Self::Cancelled => !self.is_final(),
            Self::Settled => !matches!(self, Self::Settled),
        }
    }
}
