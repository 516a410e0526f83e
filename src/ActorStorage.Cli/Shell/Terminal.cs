using ActorStorage.Emulation.Output;
using Spectre.Console;

namespace ActorStorage.Cli.Shell;

/// <summary>Where a command prints: its result on standard output, everything else on standard error.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error, bool json)
{
    public TextWriter Output => output;

    public TextWriter Error => error;

    public bool Json => json;

    /// <summary>Prints the document under <c>--json</c>, and the text otherwise.</summary>
    public void Result(object document, Action<TextWriter> text)
    {
        if (json)
            output.WriteLine(JsonText.Of(document));
        else
            text(output);
    }

    public void Warn(string message) => error.WriteLine($"warning: {message}");

    /// <summary>Runs work that reports its progress from 0 to 1. The bar shows only on a terminal.</summary>
    public Task<T> WithProgressAsync<T>(string label, Func<Action<double>, Task<T>> work)
    {
        if (Console.IsErrorRedirected || error != Console.Error)
            return work(_ => { });
        var console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(error) });
        return console
            .Progress()
            .AutoClear(true)
            .StartAsync(context =>
            {
                var bar = context.AddTask(Markup.Escape(label), maxValue: 1);
                return work(share => bar.Value = share);
            });
    }
}
