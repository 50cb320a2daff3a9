"""The protocol's requests, each handed to the module that answers it."""

import asyncio
from pathlib import Path

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

import pmdsl
from pmdsl.base.diagnostics import Span
from pmdsl.lsp.completion import completions
from pmdsl.lsp.document import Document
from pmdsl.lsp.hover import hover
from pmdsl.lsp.renaming import RenameError, rename
from pmdsl.lsp.symbols import DECLARED, Kind, Mention
from pmdsl.syntax import ast
from pmdsl.syntax.formatter import format_file

# A large plant is checked only when the typing pauses.
_PAUSE_SECONDS = 0.1
_SYMBOL_KINDS = {
    Kind.CALENDAR: lsp.SymbolKind.Event,
    Kind.MACHINE: lsp.SymbolKind.Class,
    Kind.RESOURCE: lsp.SymbolKind.Interface,
    Kind.TASK: lsp.SymbolKind.Method,
    Kind.GROUP: lsp.SymbolKind.Namespace,
    Kind.PRODUCT: lsp.SymbolKind.Struct,
    Kind.ORDER: lsp.SymbolKind.Object,
    Kind.PLAN: lsp.SymbolKind.Array,
}

# Whole texts, because pygls breaks lines at more characters than editors do.
server = LanguageServer("pmdsl", pmdsl.__version__, lsp.TextDocumentSyncKind.Full)
_documents: dict[str, tuple[str, Document]] = {}
_waiting: dict[str, asyncio.TimerHandle] = {}


def serve() -> None:
    server.start_io()


def _document(uri: str) -> Document:
    opened = server.workspace.get_text_document(uri)
    if uri not in _documents or _documents[uri][0] != opened.source:
        document = Document(Path(opened.path), opened.source, opened.position_codec)
        _documents[uri] = opened.source, document
    return _documents[uri][1]


def _mention(uri: str, position: lsp.Position) -> tuple[Document, Mention | None]:
    document = _document(uri)
    return document, document.mention_at(*document.place(position))


def _publish(uri: str) -> None:
    version = server.workspace.get_text_document(uri).version
    found = lsp.PublishDiagnosticsParams(uri, _document(uri).diagnostics(), version)
    server.text_document_publish_diagnostics(found)


def _forget(uri: str) -> None:
    _documents.pop(uri, None)
    if timer := _waiting.pop(uri, None):
        timer.cancel()


@server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
@server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)
def _opened(params: lsp.DidOpenTextDocumentParams) -> None:
    _forget(params.text_document.uri)
    _publish(params.text_document.uri)


@server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
def _changed(params: lsp.DidChangeTextDocumentParams) -> None:
    uri = params.text_document.uri
    _forget(uri)
    _waiting[uri] = asyncio.get_running_loop().call_later(_PAUSE_SECONDS, _publish, uri)


@server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def _closed(params: lsp.DidCloseTextDocumentParams) -> None:
    _forget(params.text_document.uri)
    nothing = lsp.PublishDiagnosticsParams(params.text_document.uri, [])
    server.text_document_publish_diagnostics(nothing)


@server.feature(lsp.TEXT_DOCUMENT_COMPLETION)
def _complete(params: lsp.CompletionParams) -> lsp.CompletionList:
    document = _document(params.text_document.uri)
    return lsp.CompletionList(False, completions(document, *document.place(params.position)))


@server.feature(lsp.TEXT_DOCUMENT_HOVER)
def _hover(params: lsp.HoverParams) -> lsp.Hover | None:
    document = _document(params.text_document.uri)
    if found := hover(document, *document.place(params.position)):
        return lsp.Hover(
            lsp.MarkupContent(lsp.MarkupKind.PlainText, found[0]), document.range(found[1])
        )
    return None


@server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
def _definition(params: lsp.DefinitionParams) -> list[lsp.Location]:
    uri = params.text_document.uri
    document, mention = _mention(uri, params.position)
    found = document.mentions_of(mention) if mention else []
    return [lsp.Location(uri, document.range(own.name.span)) for own in found if own.declares]


@server.feature(lsp.TEXT_DOCUMENT_REFERENCES)
def _references(params: lsp.ReferenceParams) -> list[lsp.Location]:
    uri = params.text_document.uri
    document, mention = _mention(uri, params.position)
    found = document.mentions_of(mention) if mention else []
    wanted = (own for own in found if params.context.include_declaration or not own.declares)
    return [lsp.Location(uri, document.range(own.name.span)) for own in wanted]


@server.feature(lsp.TEXT_DOCUMENT_PREPARE_RENAME)
def _prepare_rename(params: lsp.PrepareRenameParams) -> lsp.Range | None:
    document, mention = _mention(params.text_document.uri, params.position)
    return document.range(mention.name.span) if mention else None


@server.feature(lsp.TEXT_DOCUMENT_RENAME)
def _rename(params: lsp.RenameParams) -> lsp.WorkspaceEdit | None:
    uri = params.text_document.uri
    document, mention = _mention(uri, params.position)
    try:
        return (
            lsp.WorkspaceEdit({uri: rename(document, mention, params.new_name)})
            if mention
            else None
        )
    except RenameError as error:
        raise JsonRpcException(str(error), lsp.LSPErrorCodes.RequestFailed.value) from None


@server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def _outline(params: lsp.DocumentSymbolParams) -> list[lsp.DocumentSymbol]:
    document = _document(params.text_document.uri)

    def symbol(node: ast.Node, name: ast.Name, kind: Kind) -> lsp.DocumentSymbol:
        tasks = [
            symbol(line, line.name, Kind.TASK)
            for line in (node.body if isinstance(node, ast.Machine) else ())
            if isinstance(line, ast.Maintenance | ast.DatedMaintenance) and line.name
        ]
        return lsp.DocumentSymbol(
            name=name.text if name.text.strip() else '""',
            kind=_SYMBOL_KINDS[kind],
            range=document.range(node.span),
            selection_range=document.range(name.span),
            detail=kind.value,
            children=tasks or None,
        )

    return [
        symbol(node, node.name, DECLARED[type(node)])
        for node in document.parsed.file.body
        if not isinstance(node, ast.Plant | ast.Invalid)
    ]


@server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
def _format(params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit]:
    document = _document(params.text_document.uri)
    source = document.source
    if document.parsed.diagnostics or (text := format_file(document.parsed.file)) == source.text:
        return []
    whole = document.range(Span(source, 1, 1, len(source.lines) + 1, 1))
    return [lsp.TextEdit(whole, text.replace("\n", document.newline))]
