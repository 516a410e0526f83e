using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Cluster.Control;
using ActorStorage.Cluster.Folders;
using ActorStorage.Emulation.Input;
using ActorStorage.S3;
using ActorStorage.S3.Accounts;
using ActorStorage.S3.Client;

namespace ActorStorage.Cli.Files;

/// <summary>A command that speaks S3 to the cluster of a state folder, with the keys that the folder holds.</summary>
internal abstract class GatewayCommand : ToolCommand
{
    private readonly Option<string> _state = Flags.State();
    private readonly Option<string> _account = new("--account")
    {
        Description = "Act as this account.",
        HelpName = "NAME",
        DefaultValueFactory = _ => AccountStore.FirstName,
    };

    protected GatewayCommand(string name, string description, params string[] examples)
        : base(name, description, examples)
    {
        Add(_state);
        Add(_account);
    }

    /// <param name="subject">What a failure's message names.</param>
    protected async Task<T> WithGatewayAsync<T>(
        ParseResult parsed,
        ObjectPath? subject,
        Func<S3Connection, Task<T>> work,
        CancellationToken cancellation
    )
    {
        var folder = new StateFolder(parsed.GetRequiredValue(_state));
        using var control = new ControlClient(folder);
        var endpoint = await FindEndpointAsync(cancellation);
        var account = AccountStore.Read(folder.Root).Named(parsed.GetRequiredValue(_account));
        using var s3 = new S3Connection(endpoint, FindEndpointAsync, account);
        try
        {
            return await work(s3);
        }
        catch (S3Exception error)
        {
            var message = UserText.Printable(
                $"{(subject is null ? "" : $"{subject}: ")}{error.Message} ({error.Code})"
            );
            throw new JobFailedException(message, error);
        }

        async Task<string> FindEndpointAsync(CancellationToken token) => (await control.SummaryAsync(token)).Endpoint;
    }
}
