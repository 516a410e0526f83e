using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.S3.Client;

namespace ActorStorage.Cli.Files;

internal sealed class ListCommand : GatewayCommand
{
    private readonly Argument<string?> _path = new("BUCKET[/PREFIX]")
    {
        Description = "Only this bucket, and only the keys that start so.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public ListCommand()
        : base("ls", "List the buckets and objects of the cluster that is up.", "ls", "ls papers/2024/") => Add(_path);

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var path = parsed.GetValue(_path) is { } typed ? ObjectPath.Parse(typed) : null;
        var (buckets, objects) = await WithGatewayAsync(
            parsed,
            path,
            s3 => ListAsync(s3, path, cancellation),
            cancellation
        );
        terminal.Result(new { Buckets = buckets, Objects = objects }, output =>
        {
            var filled = objects.Select(entry => entry.Bucket).ToHashSet();
            TextTable.Write(
                output,
                ["modified (UTC)", "size", "name"],
                objects
                    .Select(entry =>
                        Row(entry.Modified, Quantities.FormatSize(entry.Bytes), $"{entry.Bucket}/{entry.Key}")
                    )
                    .Concat(
                        buckets
                            .Where(bucket => path is null && !filled.Contains(bucket.Name))
                            .Select(bucket => Row(bucket.Created, "empty", $"{bucket.Name}/"))
                    )
            );
        });
        return ExitCode.Done;
    }

    private static string[] Row(DateTime time, string size, string name) => [$"{time:yyyy-MM-dd HH:mm:ss}", size, name];

    private static async Task<(List<ListedBucket>, List<ListedObject>)> ListAsync(
        S3Connection s3,
        ObjectPath? path,
        CancellationToken cancellation
    )
    {
        var listings = new S3Listings(s3, cancellation);
        var objects = new List<ListedObject>();
        var buckets = await listings
            .BucketsAsync()
            .Where(bucket => path is null || bucket.Name == path.Bucket)
            .ToListAsync(cancellation);
        foreach (var bucket in path is null ? buckets.Select(bucket => bucket.Name) : [path.Bucket])
            objects.AddRange(await listings.ObjectsAsync(bucket, path?.Key ?? "").ToListAsync(cancellation));
        return (buckets, objects);
    }
}
