// The style of the PDFs. Pandoc's text follows it.
#let accent = rgb("#005a8c")
#let horizontalrule = line(length: 100%, stroke: 0.5pt + gray)
#let divider() = horizontalrule

#set page(paper: "a4", margin: (x: 2.4cm, y: 2.4cm), footer: context {
  set text(size: 9pt, fill: luma(90))
  query(heading).first().body
  h(1fr)
  counter(page).display("1 of 1", both: true)
})
#set text(size: 11pt, lang: "en", region: "gb")
#set par(justify: true)

#show heading: set text(fill: accent)
#show heading: set block(above: 1.5em, below: 0.9em)
#show heading.where(level: 1): set text(size: 19pt)
#show heading.where(level: 1): set par(justify: false)
#show heading.where(level: 1): it => {
  set document(title: it.body)
  it
}

// Room for 88 characters.
#show raw.where(block: true): set text(size: 8pt)
#show raw.where(block: true): set par(justify: false)
#show raw.where(block: true): it => block(
  breakable: it.lines.len() > 12,
  width: 100%,
  ..if it.lang == "python" {
    (fill: luma(244), inset: 7pt)
  } else {
    (stroke: (left: 1.5pt + luma(190)), inset: (x: 7pt, y: 3pt))
  },
  it,
)

// An exam's later questions each start a page, and marks stand at the right.
#show heading.where(level: 2): it => {
  if it.body.at("text", default: "").match(regex("^Question [2-9]$")) != none { pagebreak(weak: true) }
  it
}
#show regex("\[\d+\smarks?\]"): it => box(width: 1fr) + sym.wj + box(inset: (left: 0.5em), it)

#show quote: it => block(spacing: 1.1em, stroke: (left: 1.5pt + accent), inset: (x: 9pt, y: 3pt), it.body)

// A short formula is not broken across lines, and the bars of |x| stay close to it.
#show math.equation.where(block: false): it => context if measure(it).width < 3.5cm { box(it) } else { it }
#show math.equation: it => {
  show "|": math.class.with("normal")
  it
}
#set math.mat(column-gap: 1em)

#set figure(numbering: none)
#show figure.caption: set text(size: 9.5pt)
#show figure.where(kind: table): set block(breakable: true)
#show table: set text(size: 10pt)
#show table.cell: set par(justify: false)
#show table.cell: it => if it.align == auto { set align(left); it } else { it }
#show table.cell.where(y: 0): set text(weight: "bold")
#set table(stroke: (x, y) => (bottom: 0.4pt + luma(190)), inset: (x: 6pt, y: 4.5pt))
