//! The widget's own words. Labels of fields and reasons for refusals come from `shared`.

use shared::payer::View;
use shared::{ChargeBearer, Kind, Locale};

/// Declares each phrase with its Czech, Slovak and English text.
macro_rules! phrases {
    ($($name:ident: $cs:literal, $sk:literal, $en:literal;)+) => {
        #[derive(Clone, Copy)]
        pub enum Phrase {
            $($name,)+
        }

        impl Phrase {
            pub const fn text(self, locale: Locale) -> &'static str {
                match self {
                    $(Self::$name => locale.pick($cs, $sk, $en),)+
                }
            }
        }
    };
}

impl Phrase {
    pub const fn kind(kind: Kind) -> Self {
        match kind {
            Kind::Domestic => Self::Domestic,
            Kind::Sepa => Self::Sepa,
            Kind::Foreign => Self::Foreign,
        }
    }

    /// The label of the shop's reference.
    pub const fn reference(is_invoice: bool) -> Self {
        if is_invoice {
            Self::Invoice
        } else {
            Self::Reference
        }
    }

    pub const fn charges(bearer: ChargeBearer) -> Self {
        match bearer {
            ChargeBearer::Shared => Self::ChargesShared,
            ChargeBearer::Debtor => Self::ChargesDebtor,
            ChargeBearer::Creditor => Self::ChargesCreditor,
        }
    }

    /// The phrase that fits this payment, which may be a refund, or have no bank to sign at.
    #[must_use]
    pub const fn fitting(mut self, view: &View) -> Self {
        if view.refund {
            self = self.of_refund();
        }
        if view.transfers_only {
            self = self.without_bank();
        }
        self
    }

    /// What is said in its place when the merchant is paying a customer back.
    const fn of_refund(self) -> Self {
        match self {
            Self::Title => Self::RefundTitle,
            Self::Pay => Self::Refund,
            Self::PayAnyway => Self::RefundAnyway,
            Self::Processing => Self::RefundApproved,
            Self::Paid => Self::Refunded,
            Self::PaidText | Self::ReceivedText => Self::RefundedText,
            Self::Reversed => Self::RefundReturned,
            Self::ReversedText => Self::RefundReturnedText,
            Self::Failed => Self::RefundFailed,
            Self::Waiting => Self::RefundWaiting,
            Self::Cancelled => Self::RefundCancelled,
            Self::Expired => Self::RefundExpired,
            Self::Transfer => Self::RefundTransfer,
            Self::PayHere => Self::RefundHere,
            Self::NotBoth => Self::RefundNotBoth,
            Self::Scan => Self::RefundScan,
            Self::ExactDomestic => Self::RefundExactDomestic,
            Self::ExactSepa | Self::ExactForeign => Self::RefundExactAbroad,
            Self::ArrivesAtOnce
            | Self::ArrivesSoon
            | Self::ArrivesWithStatement
            | Self::ArrivesLater => Self::RefundCompletes,
            Self::Until => Self::RefundUntil,
            // It may have been sent either way.
            Self::NoTransferNeeded => Self::SendNothingMore,
            Self::Unavailable => Self::RefundUnavailable,
            Self::UnavailableText => Self::RefundUnavailableText,
            _ => self,
        }
    }

    /// What is said in its place where there is no bank to sign at.
    #[must_use]
    pub const fn without_bank(self) -> Self {
        match self {
            Self::Assurance | Self::AssuranceOfEither => Self::AssuranceOfTransfer,
            Self::Working => Self::Preparing,
            Self::Transfer => Self::ByTransfer,
            Self::NotBoth | Self::RefundNotBoth => Self::NotTwice,
            Self::NoTransferNeeded => Self::SendNothingMore,
            Self::RefundText => Self::RefundByTransferText,
            _ => self,
        }
    }

    /// The text with `argument` in place of its `@`.
    pub fn with(self, argument: &str, locale: Locale) -> String {
        self.text(locale).replace('@', argument)
    }
}

/// Czech and Slovak never end a line with a one-letter preposition.
pub fn tied(words: &str) -> String {
    let mut tied = String::new();
    let mut before = [' ', ' '];
    for c in words.chars() {
        let binds = c == ' '
            && before[0] == ' '
            && matches!(
                before[1].to_ascii_lowercase(),
                'k' | 's' | 'v' | 'z' | 'o' | 'u'
            );
        tied.push(if binds { '\u{a0}' } else { c });
        before = [before[1], c];
    }
    tied
}

phrases! {
    Title: "Platba z účtu", "Platba z účtu", "Pay by bank";
    Pay: "Zaplatit @", "Zaplatiť @", "Pay @";
    PayAnyway: "Přesto zaplatit @", "Napriek tomu zaplatiť @", "Pay @ anyway";
    Continue: "Pokračovat", "Pokračovať", "Continue";
    Edit: "Upravit", "Upraviť", "Edit";
    Retry: "Zkusit znovu", "Skúsiť znova", "Try again";
    BackToLink: "Zpět na platební odkaz", "Späť na platobný odkaz", "Back to the payment link";
    ChangeAmount: "Změnit částku", "Zmeniť sumu", "Change the amount";
    ContinueToPayment: "Pokračovat k platbě", "Pokračovať k platbe", "Continue to payment";
    Back: "Zpět do obchodu", "Späť do obchodu", "Back to the shop";
    Onward: "Pokračovat do banky", "Pokračovať do banky", "Continue to the bank";
    SwitchLogin: "Přihlásit se jako někdo jiný", "Prihlásiť sa ako niekto iný", "Log in as someone else";
    FindOut: "Přihlásit se a zjistit výsledek", "Prihlásiť sa a zistiť výsledok", "Log in to find out";
    OpenPage: "Otevřít platební stránku", "Otvoriť platobnú stránku", "Open the payment page";
    Elsewhere: "Zbývající údaje vyplníte na zabezpečené platební stránce.", "Zvyšné údaje vyplníte na zabezpečenej platobnej stránke.", "You will fill in the remaining details on the secure payment page.";
    AmountLater: "Částku zvolíte v dalším kroku.", "Sumu zvolíte v ďalšom kroku.", "You choose the amount in the next step.";
    Assurance: "Pro klienty Citfinu. Platbu potvrdíte v jeho bankovnictví.", "Pre klientov Citfinu. Platbu potvrdíte v jeho bankovníctve.", "For Citfin’s clients. You approve the payment there.";
    ForCitfin: "Pro klienty Citfinu", "Pre klientov Citfinu", "For Citfin’s clients";
    ForAnyBank: "Pro všechny: QR kódem či převodem", "Pre všetkých: QR kódom či prevodom", "For everyone: QR code or transfer";
    AssuranceOfEither: "Platbu potvrdíte ve svém bankovnictví.", "Platbu potvrdíte vo svojom bankovníctve.", "You approve the payment at your bank.";
    AssuranceLoggedIn: "V dalším kroku platbu potvrdíte v bankovnictví Citfin.", "V ďalšom kroku platbu potvrdíte v bankovníctve Citfin.", "Next, you approve the payment at Citfin.";
    Working: "Spojujeme vás s bankou…", "Spájame vás s bankou…", "Connecting you to the bank…";
    InitiatedBy: "Platbu v Citfinu zadá @", "Platbu v Citfine zadá @", "Payments at Citfin are initiated by @";
    Provider: "Platbu zadal", "Platbu zadal", "Initiated by";
    HeadOffice: "Sídlo", "Sídlo", "Head office";
    Contact: "Kontakt", "Kontakt", "Contact";
    Supervisor: "Dohled", "Dohľad", "Supervisor";
    Fee: "Poplatek za zadání", "Poplatok za zadanie", "Fee for initiation";
    NoFee: "Žádný", "Žiadny", "None";
    Terms: "Podmínky služby", "Podmienky služby", "Terms of service";
    Privacy: "Ochrana osobních údajů", "Ochrana osobných údajov", "Privacy";
    OrderId: "Číslo příkazu", "Číslo príkazu", "Bank’s reference";
    FormHeading: "Údaje platby", "Údaje platby", "Payment details";
    ReviewHeading: "Zkontrolujte platbu", "Skontrolujte platbu", "Check your payment";
    More: "Další možnosti", "Ďalšie možnosti", "More options";
    Optional: "nepovinné", "nepovinné", "optional";
    Recipient: "Příjemce", "Príjemca", "Recipient";
    Address: "Adresa příjemce", "Adresa príjemcu", "Recipient’s address";
    ToAccount: "Na účet", "Na účet", "To account";
    Message: "Zpráva", "Správa", "Message";
    Reference: "Objednávka", "Objednávka", "Order";
    Invoice: "Faktura", "Faktúra", "Invoice";
    DueDate: "Splatnost", "Splatnosť", "Due date";
    Overdue: "Splatnost uplynula @. Zaplatit můžete i teď.", "Splatnosť uplynula @. Zaplatiť môžete aj teraz.", "This was due on @ and is overdue. You can still pay it.";
    Today: "Dnes", "Dnes", "Today";
    PayFrom: "Zaplatit z účtu", "Zaplatiť z účtu", "Pay from";
    Domestic: "Tuzemská", "V ČR", "Domestic";
    Sepa: "SEPA", "SEPA", "SEPA";
    Foreign: "Zahraniční", "Zahraničná", "Foreign";
    DomesticHint: "Koruny na český účet.", "České koruny na český účet.", "Czech crowns to a Czech account.";
    SepaHint: "Eura na účet v zemi SEPA.", "Eurá na účet v krajine SEPA.", "Euros to an account in a SEPA country.";
    ForeignHint: "Jiná měna nebo jiná země.", "Iná mena alebo iná krajina.", "Any other currency or country.";
    Express: "Expresní platba", "Expresná platba", "Express payment";
    ExpressHint: "Banka si za ni může účtovat poplatek.", "Banka si za ňu môže účtovať poplatok.", "The bank may charge for it.";
    ChargesShared: "Každý platí své bance (SHA)", "Každý platí svojej banke (SHA)", "Each pays their own bank (SHA)";
    ChargesDebtor: "Vše hradí plátce (OUR)", "Všetko hradí platiteľ (OUR)", "The payer pays them all (OUR)";
    ChargesCreditor: "Vše hradí příjemce (BEN)", "Všetko hradí príjemca (BEN)", "The recipient pays them all (BEN)";
    CzechAccountHint: "Číslo účtu s kódem banky, nebo IBAN", "Číslo účtu s kódom banky alebo IBAN", "Account number with its bank code, or IBAN";
    IbanHint: "IBAN, například DE89 3704 …", "IBAN, napríklad DE89 3704 …", "IBAN, such as DE89 3704 …";
    ForeignAccountHint: "IBAN, nebo číslo účtu v zemi bez IBAN", "IBAN alebo číslo účtu v krajine bez IBAN", "IBAN, or the account number where there is none";
    UseSepa: "Poslat jako platbu SEPA", "Poslať ako platbu SEPA", "Send it as a SEPA payment";
    UseForeign: "Poslat jako zahraniční platbu", "Poslať ako zahraničnú platbu", "Send it as a foreign payment";
    DebtorHint: "Číslo nebo IBAN účtu u Citfinu, ze kterého platíte", "Číslo alebo IBAN účtu v Citfine, z ktorého platíte", "The number or IBAN of the Citfin account to pay from";
    DateHint: "Ve tvaru DD.MM.RRRR. Bez data zaplatíte dnes.", "V tvare DD.MM.RRRR. Bez dátumu zaplatíte dnes.", "As DD.MM.YYYY. Leave it empty to pay today.";
    Converted: "Účet je veden v @. Banka částku přepočítá svým kurzem.", "Účet je vedený v @. Banka sumu prepočíta svojím kurzom.", "This account is in @. The bank will convert the amount at its own rate.";
    NotConverted: "Částka je teď v @ a nepřepočítali jsme ji. Zkontrolujte ji.", "Suma je teraz v @ a neprepočítali sme ju. Skontrolujte ju.", "The amount is now in @, and was not converted. Check it.";
    LowFunds: "Podle banky na účtu není dost peněz, takže platba nemusí projít.", "Podľa banky na účte nie je dosť peňazí, takže platba nemusí prejsť.", "The bank says this account does not hold enough, so the payment may not go through.";
    LowFundsChooseOther: "Podle banky na tomto účtu není dost peněz. Zvolte jiný, jinak platba nemusí projít.", "Podľa banky na tomto účte nie je dosť peňazí. Zvoľte iný, inak platba nemusí prejsť.", "The bank says this account does not hold enough. Choose another, or the payment may not go through.";
    DateMoved: "Banka původní datum nepřijala, proto je splatnost posunuta na další pracovní den: @.", "Banka pôvodný dátum neprijala, preto je splatnosť posunutá na ďalší pracovný deň: @.", "The bank could not take the original date, so the payment has moved to the next business day: @.";
    DatePassed: "Datum splatnosti (@) už uplynulo, a tak platbu nelze potvrdit v Citfinu. Požádejte obchod o novou.", "Dátum splatnosti (@) už uplynul, a tak platbu nemožno potvrdiť v Citfine. Požiadajte obchod o novú.", "The payment date, @, has passed, so this cannot be approved at Citfin. Ask the shop for a new payment.";
    Offline: "Nepodařilo se spojit. Zkontrolujte připojení k internetu a zkuste to znovu.", "Nepodarilo sa spojiť. Skontrolujte pripojenie na internet a skúste to znova.", "We could not connect. Check your internet connection and try again.";
    TryLater: "Něco se nepovedlo. Zkuste to prosím znovu.", "Niečo sa nepodarilo. Skúste to, prosím, znova.", "Something went wrong. Please try again.";
    Awaited: "Čekáme na vaše potvrzení", "Čakáme na vaše potvrdenie", "Waiting for your approval";
    AwaitedText: "Pokud jste platbu v bance už potvrdili, výsledek se tu za chvíli objeví. Pokud ne, pokračujte. Platba se neodešle dvakrát.", "Ak ste platbu v banke už potvrdili, výsledok sa tu o chvíľu objaví. Ak nie, pokračujte. Platba sa neodošle dvakrát.", "If you have approved it at the bank, the result will appear here shortly. If not, go on. It will not be sent twice.";
    Processing: "Platba se zpracovává", "Platba sa spracúva", "Payment in progress";
    ProcessingText: "Potvrdili jste ji a je na řadě banka. Nemusíte dělat nic dalšího.", "Potvrdili ste ju a na rade je banka. Nemusíte robiť nič ďalšie.", "You have approved it, and the bank is processing it. There is nothing more you need to do.";
    Scheduled: "Platba je naplánována", "Platba je naplánovaná", "Payment scheduled";
    ScheduledText: "Potvrdili jste ji a banka ji odešle @. Mějte ten den na účtu dost peněz.", "Potvrdili ste ju a banka ju odošle @. Majte v ten deň na účte dosť peňazí.", "You have approved it, and the bank will send it on @. Keep enough in your account for that day.";
    Paid: "Zaplaceno", "Zaplatené", "Paid";
    PaidText: "Děkujeme. Banka platbu provedla.", "Ďakujeme. Banka platbu vykonala.", "Thank you. The bank has made the payment.";
    Failed: "Platba se nezdařila", "Platba sa nepodarila", "Payment failed";
    FailedText: "@", "@", "@";
    Cancelled: "Platba byla zrušena", "Platba bola zrušená", "Payment cancelled";
    CancelledText: "Zrušil ji obchod, nebo vy ve své bance.", "Zrušil ju obchod alebo vy vo svojej banke.", "The shop withdrew it, or you did at your bank.";
    Expired: "Platnost platby vypršela", "Platnosť platby vypršala", "Payment expired";
    ExpiredText: "Čas na zaplacení uplynul.", "Čas na zaplatenie uplynul.", "Its time has run out.";
    RestartAtShop: "Chcete-li zaplatit, začněte znovu v obchodě.", "Ak chcete zaplatiť, začnite znova v obchode.", "To pay, start again at the shop.";
    RestartFromLink: "Chcete-li zaplatit, vraťte se na platební odkaz.", "Ak chcete zaplatiť, vráťte sa na platobný odkaz.", "To pay, go back to the payment link.";
    OtherAccountAtShop: "Začněte znovu v obchodě a zaplaťte z jiného účtu nebo banky.", "Začnite znova v obchode a zaplaťte z iného účtu alebo banky.", "Start again at the shop, and use a different account or bank.";
    OtherAccountFromLink: "Vraťte se na platební odkaz a zaplaťte z jiného účtu nebo banky.", "Vráťte sa na platobný odkaz a zaplaťte z iného účtu alebo banky.", "Go back to the payment link, and use a different account or bank.";
    IfTransferred: "Pokud jste už peníze poslali převodem, neplaťte znovu.", "Ak ste už peniaze poslali prevodom, neplaťte znova.", "If you have already sent the money by transfer, do not pay again.";
    ElseAtShop: "Pokud jste nic neposlali, začněte znovu v obchodě.", "Ak ste nič neposlali, začnite znova v obchode.", "If you have sent none, start again at the shop.";
    ElseFromLink: "Pokud jste nic neposlali, vraťte se na platební odkaz.", "Ak ste nič neposlali, vráťte sa na platobný odkaz.", "If you have sent none, go back to the payment link.";
    ElseSendNothing: "Pokud jste nic neposlali, už nic neposílejte.", "Ak ste nič neposlali, už nič neposielajte.", "If you have sent none, do not send it now.";
    PartKept: "Obchodu už došlo @. Neplaťte znovu celou částku a na zbytku se s ním domluvte.", "Obchodu už prišlo @. Neplaťte znova celú sumu a na zvyšku sa s ním dohodnite.", "The shop has received @. Do not pay the whole sum again, and ask the shop about the rest.";
    AskShop: "Zeptejte se ho, jak zaplatit.", "Opýtajte sa ho, ako zaplatiť.", "Ask the shop how to pay.";
    UnderReview: "Vaše peníze dorazily", "Vaše peniaze prišli", "Your money has arrived";
    UnderReviewText: "Převod přesně neodpovídá této platbě, a tak ho obchod zkontroluje. Neplaťte znovu. S dotazy se obraťte na obchod.", "Prevod presne nezodpovedá tejto platbe, a tak ho obchod skontroluje. Neplaťte znova. S otázkami sa obráťte na obchod.", "The transfer does not match this payment exactly, so the shop will check it. Do not pay again. If in doubt, ask the shop.";
    SentBackText: "Obchod vám peníze poslal zpět. Nic dalšího neposílejte.", "Obchod vám peniaze poslal späť. Nič ďalšie neposielajte.", "The shop has sent your money back. Send nothing more.";
    PartSentBack: "Obchod vám poslal zpět @.", "Obchod vám poslal späť @.", "The shop has sent @ back to you.";
    LinkPaid: "Už je zaplaceno", "Už je zaplatené", "Already paid";
    LinkPaidText: "Tento odkaz byl pro jednu platbu a ta už proběhla. Nic dalšího neposílejte.", "Tento odkaz bol pre jednu platbu a tá už prebehla. Nič ďalšie neposielajte.", "This link was for one payment, and that has been made. Send nothing more.";
    LinkClosed: "Odkaz už neplatí", "Odkaz už neplatí", "This link is closed";
    LinkClosedText: "Přes tento odkaz už nelze platit. Požádejte o nový.", "Cez tento odkaz už nemožno platiť. Požiadajte o nový.", "It takes no more payments. Ask for a new one.";
    Begun: "V tomto prohlížeči jste už platbu zahájili. Pokud jste peníze poslali, neplaťte znovu.", "V tomto prehliadači ste už platbu začali. Ak ste peniaze poslali, neplaťte znova.", "You have already begun a payment in this browser. If you have sent the money, do not pay again.";
    Resume: "Pokračovat v této platbě", "Pokračovať v tejto platbe", "Continue this payment";
    ShowPayment: "Zobrazit tuto platbu", "Zobraziť túto platbu", "Show this payment";
    StartAnother: "Zahájit další platbu", "Začať ďalšiu platbu", "Start another payment";
    CodeSpent: "Tento kód už neplatí.", "Tento kód už neplatí.", "This code is no longer valid.";
    Unseen: "Výsledek platby se nepodařilo ověřit", "Výsledok platby sa nepodarilo overiť", "We could not confirm the result";
    UnseenText: "Platba mohla proběhnout. Ověřte si to ve svém bankovnictví a neplaťte podruhé.", "Platba mohla prebehnúť. Overte si to vo svojom bankovníctve a neplaťte druhýkrát.", "The payment may have gone through. Check your internet banking, and do not pay twice.";
    Closing: "Platba se uzavírá", "Platba sa uzatvára", "This payment is being closed";
    ClosingText: "Už ji nelze zahájit. Konečný stav se tu objeví, jakmile ho ověříme v bance.", "Už ju nemožno začať. Konečný stav sa tu objaví, hneď ako ho overíme v banke.", "It can no longer be started. The result will appear here once we have checked with the bank.";
    NotFound: "Platba nebyla nalezena", "Platba sa nenašla", "Payment not found";
    NotFoundText: "Zkontrolujte odkaz, nebo začněte znovu v obchodě.", "Skontrolujte odkaz alebo začnite znova v obchode.", "Check the link, or start again at the shop.";
    NotLoaded: "Platbu se nepodařilo načíst", "Platbu sa nepodarilo načítať", "We could not load the payment";
    NotLoadedText: "Zkontrolujte připojení k internetu a zkuste to za chvíli znovu.", "Skontrolujte pripojenie na internet a skúste to o chvíľu znova.", "Check your internet connection and try again in a moment.";
    Transfer: "Zaplatit z jiné banky", "Zaplatiť z inej banky", "Pay from another bank";
    PayHere: "Zaplatit raději z účtu u Citfinu", "Zaplatiť radšej z účtu v Citfine", "Pay at Citfin instead";
    NotBoth: "Pokud jste už peníze poslali z jiné banky, neplaťte i zde. Zaplatili byste dvakrát.", "Ak ste už peniaze poslali z inej banky, neplaťte aj tu. Zaplatili by ste dvakrát.", "If you have already sent the money from another bank, do not pay here too. You would pay twice.";
    MayBeSigned: "Platbu jste zahájili v Citfinu a už může být zaplacená. Ověřte si to ve svém bankovnictví a neplaťte podruhé.", "Platbu ste začali v Citfine a už môže byť zaplatená. Overte si to vo svojom bankovníctve a neplaťte druhýkrát.", "You began this payment at Citfin, and it may be paid already. Check your internet banking, and do not pay twice.";
    ShowPayBySquare: "PAY by square pro slovenské banky", "PAY by square pre slovenské banky", "PAY by square, for Slovak banks";
    ShowEpc: "Kód SEPA pro ostatní banky", "Kód SEPA pre ostatné banky", "SEPA code, for other banks";
    QrDomestic: "Kód QR Platba", "Kód QR Platba", "QR Platba code";
    QrSlovak: "QR kód PAY by square", "QR kód PAY by square", "PAY by square QR code";
    QrSepa: "QR kód platby SEPA", "QR kód platby SEPA", "SEPA payment QR code";
    Scan: "Naskenujte kód v aplikaci své banky. V telefonu ho uložte a v aplikaci načtěte z obrázku.", "Naskenujte kód v aplikácii svojej banky. V telefóne ho uložte a v aplikácii načítajte z obrázka.", "Scan it in your bank’s app. On a phone, save it and open the picture in the app.";
    Save: "Uložit", "Uložiť", "Save";
    Share: "Sdílet", "Zdieľať", "Share";
    Waiting: "Čekáme na vaši platbu. Výsledek uvidíte zde.", "Čakáme na vašu platbu. Výsledok uvidíte tu.", "We are waiting for your money. The result will show here.";
    OrCopy: "Nebo zadejte tyto údaje", "Alebo zadajte tieto údaje", "Or enter these details";
    CopyThese: "Ve své bance zadejte tyto údaje", "Vo svojej banke zadajte tieto údaje", "Enter these details at your bank";
    Copy: "Kopírovat", "Kopírovať", "Copy";
    Copied: "Zkopírováno", "Skopírované", "Copied";
    InClipboard: "Ve schránce: @", "V schránke: @", "In the clipboard: @";
    CopyByHand: "Prohlížeč kopírování nedovolil. Označte text a zkopírujte ho ručně.", "Prehliadač kopírovanie nedovolil. Označte text a skopírujte ho ručne.", "The browser would not copy it. Select the text and copy it yourself.";
    ExactDomestic: "Částku i symboly zadejte přesně, jinak obchod platbu nepřiřadí k objednávce.", "Sumu aj symboly zadajte presne, inak obchod platbu nepriradí k objednávke.", "Send the exact amount and symbols, or the shop cannot match the payment to your order.";
    ExactSepa: "Částku i zprávu zadejte přesně, jinak obchod platbu nepřiřadí k objednávce.", "Sumu aj správu zadajte presne, inak obchod platbu nepriradí k objednávke.", "Send the exact amount and message, or the shop cannot match the payment to your order.";
    ExactForeign: "Částku, měnu i zprávu zadejte přesně a zvolte poplatky OUR, jinak obchod platbu nepřiřadí k objednávce.", "Sumu, menu aj správu zadajte presne a zvoľte poplatky OUR, inak obchod platbu nepriradí k objednávke.", "Send the exact amount, currency and message, and choose OUR charges, or the shop cannot match the payment to your order.";
    ArrivesSoon: "Obchod platbu obvykle uvidí do příštího pracovního dne.", "Obchod platbu zvyčajne uvidí do nasledujúceho pracovného dňa.", "The shop sees the money usually by the next business day.";
    ArrivesWithStatement: "Obchod platbu uvidí, až si příště načte výpis z účtu.", "Obchod platbu uvidí, keď si nabudúce načíta výpis z účtu.", "The shop sees the money when it next reads its statement.";
    ArrivesAtOnce: "Okamžitou platbu obchod uvidí do minuty, jinou obvykle do příštího pracovního dne.", "Okamžitú platbu obchod uvidí do minúty, inú zvyčajne do nasledujúceho pracovného dňa.", "The shop sees an instant payment within a minute, and any other usually by the next business day.";
    ArrivesLater: "Obchod platbu obvykle uvidí za několik dní.", "Obchod platbu zvyčajne uvidí o niekoľko dní.", "The shop sees the money usually in several days.";
    Until: "Peníze musí dorazit do @. Pošlete je jen jednou. Tuto stránku můžete zavřít.", "Peniaze musia prísť do @. Pošlite ich len raz. Túto stránku môžete zavrieť.", "The money must arrive by @. Send it only once. You can close this page.";
    OnlyOnce: "Peníze pošlete jen jednou. Tuto stránku můžete zavřít.", "Peniaze pošlite len raz. Túto stránku môžete zavrieť.", "Send the money only once. You can close this page.";
    PartArrived: "Obchodu už došlo @. Pošlete prosím jen zbytek:", "Obchodu už prišlo @. Pošlite, prosím, len zvyšok:", "The shop has received @. Please send only the rest:";
    StillArrives: "Pokud jste už peníze poslali, obchodu přesto dojdou. Neplaťte znovu a domluvte se s ním.", "Ak ste už peniaze poslali, obchodu aj tak prídu. Neplaťte znova a dohodnite sa s ním.", "Money that you have already sent will still reach the shop: contact the shop, and do not pay again.";
    NoTransferNeeded: "Platba jde z účtu u Citfinu, z jiné banky už nic neposílejte.", "Platba ide z účtu v Citfine, z inej banky už nič neposielajte.", "This is paid from Citfin, so send nothing from another bank.";
    ReceivedText: "Děkujeme. Obchod peníze přijal.", "Ďakujeme. Obchod peniaze prijal.", "Thank you. The shop has received the money.";
    Reversed: "Platba byla stornována", "Platba bola stornovaná", "Payment reversed";
    ReversedText: "Obchod peníze za tuto platbu nemá: banka je vzala zpět, nebo patřily k jiné platbě. Než zaplatíte znovu, zeptejte se své banky a obchodu.", "Obchod peniaze za túto platbu nemá: banka ich vzala späť, alebo patrili k inej platbe. Skôr než zaplatíte znova, opýtajte sa svojej banky a obchodu.", "The shop does not have the money: the bank took it back, or it was for another payment. Ask your bank and the shop before you pay again.";
    AssuranceOfTransfer: "V dalším kroku dostanete QR kód nebo údaje pro svou banku.", "V ďalšom kroku dostanete QR kód alebo údaje pre svoju banku.", "Next, you get a QR code or the details for your own bank.";
    Preparing: "Připravujeme platbu…", "Pripravujeme platbu…", "Preparing the payment…";
    ByTransfer: "Zaplaťte převodem", "Zaplaťte prevodom", "Pay by transfer";
    NotTwice: "Pokud jste už peníze poslali, neposílejte je znovu.", "Ak ste už peniaze poslali, neposielajte ich znova.", "If you have already sent the money, do not send it again.";
    SendNothingMore: "Nic dalšího už neposílejte.", "Nič ďalšie už neposielajte.", "Send nothing more.";
    Unavailable: "Platba teď není dostupná", "Platba teraz nie je dostupná", "Payment unavailable";
    UnavailableText: "Tuto platbu nelze zaplatit převodem. Požádejte obchod o novou.", "Túto platbu nemožno zaplatiť prevodom. Požiadajte obchod o novú.", "This cannot be paid by transfer. Ask the shop for a new payment.";
    MerchantDisabledText: "Tento obchod teď platby z účtu nepřijímá.", "Tento obchod teraz platby z účtu neprijíma.", "This shop is not taking bank payments just now.";
    RefundTitle: "Vrácení peněz", "Vrátenie peňazí", "Refund to a customer";
    RefundText: "Vracíte peníze zákazníkovi. Odejdou z účtu, na který zaplatil.", "Vraciate peniaze zákazníkovi. Odídu z účtu, na ktorý zaplatil.", "You are signing a refund to a customer. It leaves the account that they paid into.";
    RefundByTransferText: "Vracíte peníze zákazníkovi. Pošlete je z účtu, na který zaplatil.", "Vraciate peniaze zákazníkovi. Pošlite ich z účtu, na ktorý zaplatil.", "You are refunding a customer. Send it from the account that they paid into.";
    RefundTransfer: "Odeslat z vlastní banky", "Odoslať z vlastnej banky", "Send from your own bank";
    RefundHere: "Podepsat raději v Citfinu", "Podpísať radšej v Citfine", "Sign at Citfin instead";
    RefundNotBoth: "Pokud jste už peníze poslali z vlastní banky, nepodepisujte i zde. Vrátili byste je dvakrát.", "Ak ste už peniaze poslali z vlastnej banky, nepodpisujte aj tu. Vrátili by ste ich dvakrát.", "If you have already sent the money from your own bank, do not sign here too. You would refund twice.";
    RefundScan: "Naskenujte kód v aplikaci své vlastní banky. V telefonu ho uložte a v aplikaci načtěte z obrázku.", "Naskenujte kód v aplikácii svojej vlastnej banky. V telefóne ho uložte a v aplikácii načítajte z obrázka.", "Scan the code in your own bank’s app. On a phone, save it and open the picture in the app.";
    RefundWaiting: "Čekáme, až se platba objeví na vašem výpisu.", "Čakáme, kým sa platba objaví na vašom výpise.", "We are waiting for the debit on your statement.";
    RefundExactDomestic: "Peníze pošlete z účtu, na který zákazník zaplatil. Částku i symboly zadejte přesně, jinak vrácení nepoznáme.", "Peniaze pošlite z účtu, na ktorý zákazník zaplatil. Sumu aj symboly zadajte presne, inak vrátenie nespoznáme.", "Send the exact amount and symbols from the account that the customer paid into, or we will not recognise the refund.";
    RefundExactAbroad: "Peníze pošlete z účtu, na který zákazník zaplatil. Částku, měnu i zprávu zadejte přesně, jinak vrácení nepoznáme.", "Peniaze pošlite z účtu, na ktorý zákazník zaplatil. Sumu, menu aj správu zadajte presne, inak vrátenie nespoznáme.", "Send the exact amount, currency and message from the account that the customer paid into, or we will not recognise the refund.";
    RefundCompletes: "Vrácení bude dokončeno, jakmile se odchozí platba objeví na vašem výpisu.", "Vrátenie bude dokončené, hneď ako sa odchádzajúca platba objaví na vašom výpise.", "The refund completes when the debit shows on your statement.";
    RefundUntil: "Peníze pošlete jen jednou, nejpozději @. Tuto stránku můžete zavřít.", "Peniaze pošlite len raz, najneskôr @. Túto stránku môžete zavrieť.", "Send it only once, by @. You can close this page.";
    RefundMayBeSent: "Pokud jste už peníze poslali, zákazníkovi přesto dojdou. Než založíte nové vrácení, zkontrolujte svůj výpis. Pokud ne, podle tohoto kódu je už neposílejte.", "Ak ste už peniaze poslali, zákazníkovi aj tak prídu. Skôr než založíte nové vrátenie, skontrolujte svoj výpis. Ak nie, podľa tohto kódu ich už neposielajte.", "Money that you have already sent will still reach the customer: check your statement before you create a new refund. If you have sent none, do not use this code now.";
    RefundUnavailable: "Vrácení teď není dostupné", "Vrátenie teraz nie je dostupné", "Refund unavailable";
    RefundUnavailableText: "Toto vrácení nelze odeslat převodem. Zrušte ho a založte nové.", "Toto vrátenie nemožno odoslať prevodom. Zrušte ho a založte nové.", "This refund cannot be sent by transfer. Cancel it, and create a new one.";
    Refund: "Vrátit @", "Vrátiť @", "Refund @";
    RefundAnyway: "Přesto vrátit @", "Napriek tomu vrátiť @", "Refund @ anyway";
    RefundApproved: "Vrácení se zpracovává", "Vrátenie sa spracúva", "Refund in progress";
    Refunded: "Vráceno", "Vrátené", "Refunded";
    RefundedText: "Banka peníze zákazníkovi odeslala.", "Banka peniaze zákazníkovi odoslala.", "The bank has sent the money to the customer.";
    RefundReturned: "Peníze se vrátily zpět", "Peniaze sa vrátili späť", "Refund came back";
    RefundReturnedText: "Peníze jsou znovu na vašem účtu. Ověřte účet u zákazníka a založte nové vrácení.", "Peniaze sú znova na vašom účte. Overte účet u zákazníka a založte nové vrátenie.", "The money is on your account again. Check the customer's account with them, and create a new refund.";
    RefundFailed: "Vrácení se nezdařilo", "Vrátenie sa nepodarilo", "Refund failed";
    RefundAgain: "Potom založte nové vrácení.", "Potom založte nové vrátenie.", "Then create a new refund.";
    RefundMayBeDebited: "Na vašem výpisu je odchozí platba, která vypadá jako toto vrácení. Zkontrolujte ji, než peníze pošlete, jinak je můžete vrátit dvakrát.", "Na vašom výpise je odchádzajúca platba, ktorá vyzerá ako toto vrátenie. Skontrolujte ju, skôr než peniaze pošlete, inak ich môžete vrátiť dvakrát.", "A debit on your statement looks like this refund. Check it before you send the money, or you may refund twice.";
    RefundUnsent: "Vrácení nebylo odesláno", "Vrátenie nebolo odoslané", "Refund not sent";
    RefundUnsentText: "Je označeno jako neodeslané. Chcete-li peníze vrátit, založte nové vrácení.", "Je označené ako neodoslané. Ak chcete peniaze vrátiť, založte nové vrátenie.", "It is marked as never sent. To send the money, create a new refund.";
    RefundCancelled: "Vrácení bylo zrušeno", "Vrátenie bolo zrušené", "Refund cancelled";
    RefundExpired: "Platnost vrácení vypršela", "Platnosť vrátenia vypršala", "Refund expired";
    NotRefundedText: "Zákazníkovi nic neodešlo. Chcete-li peníze vrátit, založte nové vrácení.", "Zákazníkovi nič neodišlo. Ak chcete peniaze vrátiť, založte nové vrátenie.", "Nothing was sent to the customer. To send it, create a new refund.";
}

#[cfg(test)]
mod tests {
    use super::tied;

    #[test]
    fn only_a_one_letter_preposition_is_tied_to_the_next_word() {
        assert_eq!(
            tied("V bance z účtu u Citfinu, nebo jinak"),
            "V\u{a0}bance z\u{a0}účtu u\u{a0}Citfinu, nebo jinak"
        );
        assert_eq!(tied("Ask for a new one"), "Ask for a new one");
    }
}
