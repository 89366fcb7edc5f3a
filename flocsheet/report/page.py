from flocsheet.report.markup import render


def page(case, answer, blocks, design):
    return render("page.html", title=case.name, subtitle="", blocks=blocks)
