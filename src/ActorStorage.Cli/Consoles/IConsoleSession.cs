using ActorStorage.Emulation.Commands;

namespace ActorStorage.Cli.Consoles;

/// <summary>The cluster behind a console.</summary>
internal interface IConsoleSession : IAsyncDisposable
{
    /// <summary>A sentence for the top of an interactive console.</summary>
    string Greeting { get; }

    Task<NodeNames> NodeNamesAsync(CancellationToken cancellation);

    /// <summary>
    /// Runs the command to its end. One that could not be done throws, as any command of the tool does.
    /// </summary>
    Task<CommandResult> ExecuteAsync(Command command, CancellationToken cancellation);
}
