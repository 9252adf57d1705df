"""The page's style sheets. A fragment takes only the second, whose rules apply inside it alone."""

DOCUMENT = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 72em;
       margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.6em; line-height: 1.25; overflow-wrap: anywhere }
h2 { margin: 1.8em 0 .4em; border-bottom: 2px solid #ddd } h3 { margin: 1.4em 0 .3em }
a { color: #00598c }
"""

PROOF = """
.proof { overflow-wrap: anywhere }
.proof > :is(p, ul), .proof > details > p { max-width: 50em }
.proof nav a { margin-right: 1em; white-space: nowrap }
.proof :is(small, .note, .links, .key) { font-size: 14px; color: #4a4a4a }
.proof :is(.label, .key span) { padding: 1px 6px; border-radius: 3px; color: #1b1b1b }
.proof .key span { white-space: nowrap }
.proof .alarm { border: 2px solid #c00; padding: .5em .8em }

.proof .wide { overflow: auto hidden }
.proof table { border-collapse: collapse; font-size: 14px; overflow-wrap: normal }
.proof :is(th, td) { text-align: left; vertical-align: top; padding: .3em .6em;
                     border-bottom: 1px solid #ddd }

.proof .pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(24em, 100%), 1fr));
               gap: 0 2em; border-top: 1px solid #ddd; align-items: start }
.proof .pair > * { min-width: 0 }
.proof :is(.takes, .means) { font-size: 15px }
.proof .takes { background: #f7f7f7; padding: .1em .8em .5em }
.proof .pair :is(h4, h5) { margin: .8em 0 .2em }
.proof .entry { margin: .5em 0 } .proof .states { margin-bottom: 1.2em }
.proof .states .entry { margin: .9em 0 }

.proof article { border-left: 5px solid; padding: .1em 0 .1em .8em; margin: 1.1em 0; scroll-margin-top: 1em }
.proof article:target { background: #fffbe6 }
.proof .result { scroll-margin-top: 3em }
.proof :is(article, .entry, .takes, .means) p { margin: .15em 0; padding: .1em 0; overflow: auto hidden }
.proof :is(article, .entry, .takes, .means) p.formula { padding: .25em 0 .25em 1em }
.proof .formula > span { display: inline-block; max-width: 100%; box-sizing: border-box;
                         padding-left: 1.5em; text-indent: -1.5em }
.proof .formula > span math { text-indent: 0 } .proof :is(small, .links) a { white-space: nowrap }
.proof .where { font-size: 14px; color: #4a4a4a; padding-left: 1.1em !important }
.proof math { math-style: normal; padding: .15em 0;
              font-family: "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre", math }
.proof mfrac.small { math-style: compact }

.proof summary { cursor: pointer; color: #00598c; padding: .15em 0 }
.proof article details { font-size: 15px } .proof article ul { margin: .2em 0; padding-left: 1.2em }
.proof pre { font-size: 12px; background: #f6f6f6; padding: .5em; white-space: pre-wrap; margin: .2em 0 }
"""
