using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli;

/// <summary>Parses a command line, runs its command, and turns failures into a message and an exit code.</summary>
internal static class Application
{
    // Long enough for a run to close its journal, or a cluster to stop its processes, after Ctrl-C.
    private static readonly TimeSpan CleanUpAllowance = TimeSpan.FromSeconds(30);

    public static async Task<int> RunAsync(string[] args, TextWriter output, TextWriter error, CancellationToken cancellation = default)
    {
        // An argument that starts with @ is a name, not a file of further arguments.
        var parsed = CommandList.Root().Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
                throw new BadInputException(UsageErrors.Describe(parsed));
            var configuration = new InvocationConfiguration
            {
                Output = output,
                Error = error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = CleanUpAllowance,
            };
            return await parsed.InvokeAsync(configuration, cancellation);
        }
        catch (OperationCanceledException)
        {
            error.WriteLine("interrupted");
            return ExitCode.Interrupted;
        }
        catch (Exception failure) when (failure is BadInputException or JobFailedException or IOException or UnauthorizedAccessException)
        {
            error.WriteLine($"error: {failure.Message}");
            return failure is BadInputException ? ExitCode.BadInput : ExitCode.Failed;
        }
    }
}
