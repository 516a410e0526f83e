using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.S3.Client;

namespace ActorStorage.Cli.Files;

internal sealed class RemoveCommand : GatewayCommand
{
    private readonly Argument<string> _path = new("BUCKET[/KEY]")
    {
        Description = "An object, or a bucket that is empty.",
    };

    public RemoveCommand()
        : base(
            "rm",
            "Delete an object, or an empty bucket, of the cluster that is up.",
            "rm papers/2024/report.pdf",
            "rm papers"
        ) => Add(_path);

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var path = ObjectPath.Parse(parsed.GetRequiredValue(_path));
        // Without the condition, S3 would call the deletion of a mistyped key a success.
        var request = new OutgoingRequest(HttpMethod.Delete, path.Target)
        {
            Headers = path.Key is "" ? [] : [("if-match", "*")],
        };
        await WithGatewayAsync(parsed, path, s3 => s3.TellAsync(request, cancellation), cancellation);
        terminal.Result(new { path.Bucket, Key = path.Key is "" ? null : path.Key }, output =>
            output.WriteLine($"deleted {path}")
        );
        return ExitCode.Done;
    }
}
