"""The style sheet. Every rule stays inside one class, because a notebook shares its page."""

STYLE = """
.evominlp{--paper:#f5f6f8;--card:#fff;--ink:#1b2430;--soft:#5c6775;--rule:#e1e5ea;
 --accent:#0072b2;--good:#11734b;--warn:#9a5b00;--bad:#b3261e;color-scheme:light;
 background:var(--paper);color:var(--ink);margin:0;padding:20px;text-align:left;
 font:14px/1.5 system-ui,-apple-system,"Segoe UI",Roboto,"Liberation Sans",sans-serif}
@media screen and (prefers-color-scheme:dark){body.evominlp{--paper:#12161c;--card:#1b212a;
 --ink:#e6eaf0;--soft:#9aa6b5;--rule:#2e3743;--accent:#56b4e9;--good:#5fd0a0;--warn:#f0b35c;
 --bad:#ff8f87;color-scheme:dark}}
.evominlp *{box-sizing:border-box}
.evominlp main{max-width:1060px;margin:0 auto}
.evominlp h1{font-size:26px;line-height:1.25;margin:0 0 6px;overflow-wrap:anywhere}
.evominlp h2{font-size:17px;margin:28px 0 8px}
.evominlp p{margin:0 0 10px;overflow-wrap:anywhere}
.evominlp .kind{color:var(--accent);font-weight:600;font-size:12px;letter-spacing:.08em;
 text-transform:uppercase;margin:8px 0 2px}
.evominlp .lead{font-size:15px;white-space:pre-wrap}
.evominlp .note,.evominlp .empty,.evominlp footer{color:var(--soft);font-size:13px}
.evominlp .empty{padding:48px 0;text-align:center}
.evominlp footer{margin-top:28px}
.evominlp .facts,.evominlp .figures{display:grid;gap:12px;margin:12px 0}
.evominlp .facts{display:flex;flex-wrap:wrap}.evominlp .fact{flex:1 1 auto}
.evominlp .figures{grid-template-columns:repeat(auto-fit,minmax(min(400px,100%),1fr))}
.evominlp .fact,.evominlp figure,.evominlp .table{background:var(--card);margin:0;
 border:1px solid var(--rule);border-radius:8px}
.evominlp .fact,.evominlp figure{padding:12px 14px;break-inside:avoid}
.evominlp .fact>span{display:block;color:var(--soft);font-size:12px;overflow-wrap:anywhere}
.evominlp .fact b{font-size:19px;font-weight:600;overflow-wrap:anywhere}
.evominlp figcaption{display:flex;flex-wrap:wrap;gap:2px 14px;margin-bottom:6px;
 align-items:baseline;overflow-wrap:anywhere}
.evominlp figcaption strong{margin-right:auto}
.evominlp figcaption span{color:var(--soft);font-size:12px}
.evominlp figcaption i{display:inline-block;width:9px;height:9px;border-radius:50%;margin-right:5px}
.evominlp figure svg{display:block;width:100%;height:auto}
.evominlp img{display:block;max-width:100%;background:#fff}
.evominlp svg text{fill:var(--soft);font-size:12px}
.evominlp svg .label{fill:var(--ink)}
.evominlp svg path{fill:none}
.evominlp svg .grid{stroke:var(--rule)}
.evominlp svg .axis{stroke:var(--soft)}
.evominlp .series path{stroke:currentColor;stroke-width:2;stroke-linejoin:round}
.evominlp .series path.dashed{stroke-dasharray:5 4;stroke-width:1.3}
.evominlp .series circle{fill:currentColor;stroke:var(--card);stroke-width:.7}
.evominlp .series circle.hollow{fill:transparent;stroke:currentColor;stroke-width:1.6}
.evominlp .table{overflow:auto;max-height:620px;margin-bottom:10px}
.evominlp table{width:100%;margin:0;border:0;border-collapse:collapse;table-layout:auto;
 color:inherit;font-size:inherit;font-variant-numeric:tabular-nums}
.evominlp tbody tr{background:var(--card)!important}
.evominlp th,.evominlp td{padding:6px 9px;text-align:right;white-space:nowrap}
.evominlp td{border-top:1px solid var(--rule)}
.evominlp th{position:sticky;top:0;background:var(--card);color:var(--soft);font-size:12px}
.evominlp th.text,.evominlp td.text{text-align:left}
.evominlp td.long{white-space:normal;overflow-wrap:anywhere;min-width:260px}
.evominlp .good{color:var(--good)}.evominlp .warn{color:var(--warn)}
.evominlp .bad{color:var(--bad)}
.evominlp .status{font-weight:600}
.evominlp td:has(.gauge){width:140px;padding:6px 0}
.evominlp .gauge{vertical-align:middle;overflow:visible}
.evominlp .gauge path{stroke:var(--rule);stroke-width:5;stroke-linecap:round}
.evominlp .gauge circle{fill:var(--accent)}.evominlp .gauge.warn circle{fill:#e69f00}
.evominlp summary{cursor:pointer;color:var(--soft);margin-bottom:6px}
@media print{.evominlp{background:#fff}.evominlp .table{max-height:none;overflow:visible}}
"""
