using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using PrettyPrompt;
using PrettyPrompt.Completion;
using PrettyPrompt.Consoles;
using PrettyPrompt.Documents;

namespace ActorStorage.Cli.Consoles;

/// <summary>The prompt, with history and completion. A command that fails says why, and the console goes on.</summary>
internal sealed class InteractiveConsole(IConsoleSession session, Terminal terminal, NodeNames nodeNames)
    : PromptCallbacks
{
    private NodeNames _nodeNames = nodeNames;

    public async Task RunAsync(string stateFolder, CancellationToken cancellation)
    {
        terminal.Error.WriteLine(
            $"{session.Greeting}\nType help for the commands, Tab to complete, and exit to leave."
        );
        Directory.CreateDirectory(stateFolder);
        var keys = new KeyBindings(commitCompletion: new(new KeyPressPattern(ConsoleKey.Tab)));
        await using var prompt = new Prompt(
            Path.Combine(stateFolder, "console-history"),
            this,
            new KeyByKey(),
            new(keys)
        );
        while (!cancellation.IsCancellationRequested)
        {
            // On a thread of its own, since waiting for a key cannot be cancelled.
            var typed = await Task.Run(prompt.ReadLineAsync, cancellation).WaitAsync(cancellation);
            if (typed is KeyPressCallbackResult || Script.IsExit(typed.Text))
                return;
            if (!typed.IsSuccess)
                continue;
            foreach (var line in typed.Text.Split('\n').Where(line => !CommandParser.IsEmpty(line)))
                await Interrupts.ConfineToAsync(interrupt => ExecuteAsync(line, interrupt), cancellation);
        }
    }

    protected override IEnumerable<(KeyPressPattern Pattern, KeyPressCallbackAsync Callback)> GetKeyPressCallbacks() =>
        [
            (new(ConsoleModifiers.Control, ConsoleKey.D), (text, _, _) =>
                Task.FromResult(text is "" ? new KeyPressCallbackResult("", null) : null)
            ),
        ];

    protected override Task<bool> ShouldOpenCompletionWindowAsync(
        string text,
        int caret,
        KeyPress keyPress,
        CancellationToken cancellationToken
    ) => Task.FromResult(char.IsLetterOrDigit(keyPress.ConsoleKeyInfo.KeyChar));

    protected override Task<TextSpan> GetSpanToReplaceByCompletionAsync(
        string text,
        int caret,
        CancellationToken cancellationToken
    ) => Task.FromResult(TextSpan.FromBounds(text.AsSpan(0, caret).LastIndexOf(' ') + 1, caret));

    protected override Task<IReadOnlyList<CompletionItem>> GetCompletionItemsAsync(
        string text,
        int caret,
        TextSpan spanToBeReplaced,
        CancellationToken cancellationToken
    ) =>
        Task.FromResult<IReadOnlyList<CompletionItem>>([
            .. Completions
                .After(text[..spanToBeReplaced.Start], _nodeNames)
                .Where(word => word.StartsWith(text[spanToBeReplaced.Start..caret], StringComparison.OrdinalIgnoreCase))
                .Select(word => new CompletionItem(word)),
        ]);

    private async Task ExecuteAsync(string line, CancellationToken interrupt)
    {
        try
        {
            _nodeNames = await session.NodeNamesAsync(interrupt);
            var result = await session.ExecuteAsync(CommandParser.Parse(line, _nodeNames), interrupt);
            terminal.Result(result.Document, output => output.Write(result.Text));
        }
        catch (OperationCanceledException)
        {
            terminal.Error.WriteLine("interrupted");
        }
        catch (Exception failure) when (Failures.IsExpected(failure))
        {
            terminal.Error.WriteLine($"error: {failure.Message}");
        }
    }

    // Keys that come in a burst would be taken for a paste, in which Enter runs nothing.
    private sealed class KeyByKey : SystemConsole, IConsole
    {
        bool IConsole.KeyAvailable => false;
    }
}
