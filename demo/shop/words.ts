// The demo shop in Czech and Slovak, so that it speaks the language of its payment.

const WORDS: Record<string, [cs: string, sk: string]> = {
  "A pretend shop that takes pretend money with pay-by-bank.": [
    "Ukázkový obchod, kde se přes pay-by-bank platí nanečisto.",
    "Ukážkový obchod, kde sa cez pay-by-bank platí nanečisto.",
  ],
  "Your basket": ["Váš košík", "Váš košík"],
  "Espresso blend, 1\u00a0kg": ["Směs na espresso, 1\u00a0kg", "Zmes na espresso, 1\u00a0kg"],
  "Ceramic dripper": ["Keramický překapávač", "Keramický prekvapkávač"],
  Total: ["Celkem", "Spolu"],
  "CZK 789.00": ["789,00 Kč", "789,00 Kč"],
  "CZK 456.44": ["456,44 Kč", "456,44 Kč"],
  "CZK 1,245.44": ["1 245,44 Kč", "1 245,44 Kč"],
  Currency: ["Měna", "Mena"],
  "CZK 1,245.44 (domestic)": ["1 245,44 Kč (tuzemská)", "1 245,44 Kč (v ČR)"],
  "EUR 49.80 (SEPA)": ["49,80 € (SEPA)", "49,80 € (SEPA)"],
  "USD 56.60 (foreign)": ["56,60 USD (zahraniční)", "56,60 USD (zahraničná)"],
  Language: ["Jazyk", "Jazyk"],
  "Pay by bank": ["Zaplatit z účtu", "Zaplatiť z účtu"],
  "Any other payment": ["Jakákoli jiná platba", "Akákoľvek iná platba"],
  "The widget can also collect a whole domestic, SEPA or foreign payment.": [
    "Ve widgetu lze zadat i celou platbu: tuzemskou, SEPA nebo zahraniční.",
    "Vo widgete možno zadať aj celú platbu: v ČR, SEPA alebo zahraničnú.",
  ],
  "Open the form": ["Otevřít formulář", "Otvoriť formulár"],
  Order: ["Objednávka", "Objednávka"],
  Paid: ["Zaplaceno", "Zaplatené"],
  "Not paid": ["Nezaplaceno", "Nezaplatené"],
  Refunded: ["Vráceno", "Vrátené"],
  "There is no such order.": ["Taková objednávka neexistuje.", "Taká objednávka neexistuje."],
  "The order could not be placed.": [
    "Objednávku se nepodařilo odeslat.",
    "Objednávku sa nepodarilo odoslať.",
  ],
  "We could not connect. Check your internet connection and try again.": [
    "Nepodařilo se spojit. Zkontrolujte připojení k internetu a zkuste to znovu.",
    "Nepodarilo sa spojiť. Skontrolujte pripojenie na internet a skúste to znova.",
  ],
  "Awaiting payment": ["Čeká na platbu", "Čaká na platbu"],
  "Back to the basket": ["Zpět do košíku", "Späť do košíka"],
  Console: ["Konzole", "Konzola"],
  ": settlement, refunds and links": [
    ": párování, vracení a odkazy",
    ": párovanie, vracanie a odkazy",
  ],
};

const english = new Map<Node, string>();
const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
while (texts.nextNode()) {
  const text = texts.currentNode.textContent?.trim() ?? "";
  if (text in WORDS) english.set(texts.currentNode, text);
}

export function say(text: string): string {
  return WORDS[text]?.[["cs", "sk"].indexOf(document.documentElement.lang)] ?? text;
}

export function speak(lang: string): void {
  document.documentElement.lang = lang;
  for (const [node, text] of english) node.textContent = say(text);
}
