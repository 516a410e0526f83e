using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli;

/// <summary>Parses a command line, runs its command, and turns failures into a message and an exit code.</summary>
internal static class Application
{
    public static async Task<int> RunAsync(
        string[] args,
        TextWriter output,
        TextWriter error,
        CancellationToken cancellation = default
    )
    {
        // An argument that starts with @ is a name, not a file of further arguments.
        var parsed = CommandList.Root().Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            if (UsageErrors.Describe(parsed) is { } problem)
                throw new BadInputException(problem);
            var configuration = new InvocationConfiguration
            {
                Output = output,
                Error = error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            return await parsed.InvokeAsync(configuration, cancellation);
        }
        catch (OperationCanceledException)
        {
            error.WriteLine("interrupted");
            return ExitCode.Interrupted;
        }
        catch (Exception failure) when (Failures.IsExpected(failure))
        {
            error.WriteLine($"error: {Passwords.Hide(failure.Message)}");
            return failure is BadInputException ? ExitCode.BadInput : ExitCode.Failed;
        }
    }
}
