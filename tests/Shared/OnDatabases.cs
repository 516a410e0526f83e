using System.Reflection;
using Xunit.Sdk;

namespace ActorStorage.Tests;

public enum DatabaseKind
{
    SQLite,
    PostgreSQL,
}

internal sealed class OnSqliteAttribute : DataAttribute
{
    public override IEnumerable<object[]> GetData(MethodInfo testMethod) =>
        [
            [DatabaseKind.SQLite],
        ];
}

/// <summary>Runs a theory on the server that the environment names, or reports why it could not.</summary>
internal sealed class OnPostgresAttribute : DataAttribute
{
    private const string Variable = "ACTORSTORAGE_TEST_POSTGRES";

    public static string Server => Environment.GetEnvironmentVariable(Variable);

    public override string Skip =>
        string.IsNullOrEmpty(Server) ? $"{Variable} is not set: use scripts/with-postgres" : null;

    public override IEnumerable<object[]> GetData(MethodInfo testMethod) =>
        [
            [DatabaseKind.PostgreSQL],
        ];
}
